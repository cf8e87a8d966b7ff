"""Circuits over floats and residues: their lanes, interpolation and scheduling."""
