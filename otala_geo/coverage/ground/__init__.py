"""Step 1: decides which ground shares its passes, from quick estimates of the flying.

`pieces.pieces_of` takes the parcels apart into polygons. `concave.cut_concave` and `bends.cut_bends` cut
those that are shorter to fly in parts, and `joining.join_pieces` groups the neighbours that are shorter to
fly together.
"""
