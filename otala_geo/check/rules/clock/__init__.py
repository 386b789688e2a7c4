"""Rules on the times of a plan that has them."""
