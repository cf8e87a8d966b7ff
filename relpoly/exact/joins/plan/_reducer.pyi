# C methods only: see _reducer.pxd.
