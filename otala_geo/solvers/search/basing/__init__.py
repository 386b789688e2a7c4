"""Chooses the basing: a (T, A) array that says from which airfields each aircraft type works.

An iteration moves too few blocks to repay the opening of an airfield, so this is decided first.
`candidates` proposes basings by an estimate, and `racing` compares them by short searches.
"""
