"""The user's no-spray and no-fly zones: read as drawn, then buffered and placed round the job."""
