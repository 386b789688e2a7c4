"""What every export says: the sorties, the figures in the reader's units, and users' text."""
