"""Dates and times: as people write them, and as moments in the job's time zone."""
