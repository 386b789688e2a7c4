"""Between steps 2 and 3, with weather: cuts the edges off a patch that no common wind allows whole.

`cells` rules the patch's swaths into squares, and finds the winds that bar each. `cover` shares the cells out
among as few parts as the forecast allows. `cutting.cut_edges` makes a patch of each part. Parts meet only at
the sides of cells, so their swaths leave no gap and do not overlap.
"""
