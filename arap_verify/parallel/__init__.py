"""Run calls in processes that may hang or die, on this machine or on a Dask cluster."""
