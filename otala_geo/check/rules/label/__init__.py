"""Rules of the products' labels, and of the weather."""
