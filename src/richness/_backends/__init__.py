"""Where a method runs: on one table in memory, or on the parts of a Dask collection."""
