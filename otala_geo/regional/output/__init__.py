"""The output folder of a run: each job's files, the manifest, the index and the overview."""
