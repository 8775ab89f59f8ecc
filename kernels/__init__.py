"""Arrays in, arrays out: numpy and numba only, a folder per method."""
