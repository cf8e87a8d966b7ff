"""Guaranteed answers past exact reach. Unlikely states are given up, at a bounded risk."""
