"""From a pipeline file to its jobs."""
