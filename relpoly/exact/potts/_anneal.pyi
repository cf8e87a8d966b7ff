# C functions only: see _anneal.pxd.
