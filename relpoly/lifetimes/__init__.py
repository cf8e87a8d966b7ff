"""Networks in time: availability with repair, lifetimes without, and survival signatures."""
