"""Tables as people save them, to rows of checked values."""
