"""Algorithms on the shape of a graph, which know nothing of reliability."""
