"""Step 3: cuts the patches into blocks that fit one sortie. Start at `cutting.cut_into_blocks`.

`offers` ranks the types for a patch, and `capacity` says which of them still has sorties left. `totals`
counts how many of that type's passes make a load, and `strips` cuts out the ground under them. Passes that
are too long for a sortie are first cut across, into columns.

A `load_m2` is a load given as an area: its litres over the patch's rate.
"""
