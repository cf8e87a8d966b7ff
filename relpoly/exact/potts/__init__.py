"""Tables in the Potts basis. See docs/potts.md."""
