"""Runs the jobs of a pipeline file, in local processes or on a Dask cluster."""
