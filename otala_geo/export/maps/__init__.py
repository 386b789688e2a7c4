"""What every map of a plan shares: colours, the first view, and longitude and latitude."""
