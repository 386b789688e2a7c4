"""What the wind allows: `barred` finds the winds that carry drift to a zone, and `hours` says when they blow.

A wind is a number: the true direction that it comes from, in whole degrees from 0 to 359, or `CALM`.
A set of winds is an array of `WINDS` booleans.
"""
