# C functions only: see _forest.pxd.
