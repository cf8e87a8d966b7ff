# C functions only: see _pieces.pxd.
