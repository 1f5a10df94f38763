"""Running stages and batches in worker processes, or on a Dask cluster."""
