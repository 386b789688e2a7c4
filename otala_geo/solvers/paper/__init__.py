"""The two solvers of the 2019 paper, which stay at its model."""
