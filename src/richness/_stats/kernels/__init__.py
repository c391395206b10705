"""The loops that NumPy cannot do. Each runs as plain Python until ``compiling`` calls numba."""
