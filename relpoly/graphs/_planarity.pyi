# C functions only: see _planarity.pxd.
