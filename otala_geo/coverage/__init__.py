"""How a field becomes loads. `pipeline` calls three steps, and each imports only those before it.

1. `ground` cuts the parcels into `Pieces`, and joins neighbouring pieces into groups that will share passes.
2. `passes` makes a `Patch` of each group, chooses its direction and lines, and finds its `Way`s: the orders
   in which each aircraft type can fly them.
3. `loads` cuts each patch along its passes into `Block`s that fit one sortie. The solvers route those.

A block that can be flown is at most one load, and a sortie may fly several small blocks.

Between steps 2 and 3, `passes.headlands` adds passes along no-fly zones, and `passes.doses` parts a patch by
mix or rate. Then, with weather, `edges` cuts a patch into parts that are flown under different winds.

The steps are handed what they need of these:

- `targets`: what each parcel asks for. Where, how much, in which direction, and by which types.
- `remainder`: what is left of a parcel that is partly sprayed, and the lines to go on with.
- `zones`: where no swath may fall, and where no aircraft may fly.
- `bases`: a guess at which type will fly each parcel, and from how far away.
- `wind`: the winds that carry drift to a zone, and the hours in which the others blow.
- `sweep`: compiled geometry of parallel lines. Step 1 uses it for estimates, and step 2 for the real passes.

Lengths are metres. A heading is in radians anticlockwise from the grid's east. In a heading's frame, u runs
along the passes and v across them, to the left. `aircraft_type` and `parcel` are row numbers of the fleet and
of the parcels.
"""
