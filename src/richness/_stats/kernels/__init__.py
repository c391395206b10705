"""The loops that NumPy cannot do. These modules import numba, so import them late."""
