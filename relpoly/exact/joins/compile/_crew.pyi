# C functions only: see _crew.pxd.
