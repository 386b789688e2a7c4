"""Files and OpenStreetMap to checked, projected frames: the only reader of a user's files."""
