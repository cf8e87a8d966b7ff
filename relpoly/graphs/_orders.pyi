# C functions only: see _orders.pxd.
