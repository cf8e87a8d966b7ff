"""Deletion–contraction and the methods over path sets, which share no code with the others."""
