"""Comparing plans, and looking inside their files."""

import dataclasses
import sqlite3
from contextlib import closing

import pandas as pd
import shapely


def assert_same_plan(found, expected):
    """Equal in every value. A polygon equals the multipolygon that holds only it."""
    assert found.summary == expected.summary
    for field in dataclasses.fields(expected):
        ours, theirs = getattr(found, field.name), getattr(expected, field.name)
        if field.name == "summary":
            continue
        if "geometry" in theirs:
            assert ours.crs == theirs.crs
            parts = [shapely.to_wkb(shapely.get_parts(layer.geometry)).tolist() for layer in (ours, theirs)]
            assert parts[0] == parts[1]
            ours, theirs = (pd.DataFrame(layer.drop(columns="geometry")) for layer in (ours, theirs))
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_exact=True, obj=field.name)


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()
