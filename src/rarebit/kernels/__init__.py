"""Building blocks of the compiled path: the cache, vector lanes and random numbers."""
