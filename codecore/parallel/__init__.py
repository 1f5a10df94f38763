"""Running batches on this computer's cores, or on a Dask cluster, with the same numbers."""
