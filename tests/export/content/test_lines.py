"""The order of passes, the A-B line and the compass, as a sheet gives them."""

import dataclasses
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otala_geo.export.content.compass import compass_at
from otala_geo.export.content.heights import wires_line
from otala_geo.export.content.lines import Lines, lines_of, times_switched_on
from otala_geo.export.content.sorties import sorties_of
from otala_geo.export.content.units import METRIC
from tests.support.exported import plan_flying


def flying(*passes, **columns):
    plan = plan_flying([(0, 0), (1, 1)], passes)
    return sorties_of(dataclasses.replace(plan, passes=plan.passes.assign(**columns)))[0]


def read_back(text):
    """As a pilot reads it: the numbers before an ellipsis show how it goes on."""
    order = []
    for run in text.split("; "):
        numbers, *ends = ([int(n) for n in part.split(", ")] for part in run.split(" … "))
        for end in ends:
            while numbers[-len(end) :] != end:
                numbers.append(2 * numbers[-len(end)] - numbers[-2 * len(end)])
                assert abs(numbers[-1]) < 1000
        order += numbers
    return order


@st.composite
def orders(draw):
    order = []
    for band in range(draw(st.integers(1, 4))):
        lines = list(range(50 * band, 50 * band + draw(st.integers(1, 30))))
        first, second = lines[: len(lines) // 2], lines[len(lines) // 2 :]
        paired = [
            [n for pair in zip(first, other, strict=False) for n in pair] for other in (second, second[::-1])
        ]
        order += draw(st.sampled_from([lines, lines[::-1], *paired]) | st.permutations(lines))
    return order or [0]


@given(orders())
def test_a_shortened_order_loses_no_pass(order):
    assert read_back(Lines(np.zeros(2), np.ones(2), order).listed(order)) == order


def test_lines_are_counted_in_swaths_and_a_pause_is_no_pass():
    sortie = flying([(0, 0), (300, 0)], [(400, 0), (900, 0)], [(900, 100), (0, 100)], [(0, 30), (900, 30)])
    lines = lines_of(sortie, 1)
    assert lines.text() == "Lines left of A–B: 0, 5, 1.5"
    assert [*lines.a, *lines.b] == pytest.approx([0, 0, 900, 0])


def test_the_spray_stays_on_from_one_stretch_to_the_next():
    assert times_switched_on(flying([(0, 0), (300, 0)], [(300, 0), (500, 0)], [(520, 0), (900, 0)]), 1) == 2


def test_lines_on_both_sides_name_their_side():
    sortie = flying([(0, 0), (0, 500)], [(40, 500), (40, 0)], [(-20, 0), (-20, 500)])
    assert lines_of(sortie, 1).text() == "Lines left and right of A–B: 0, 2R, 1L"


def test_b_lies_beyond_a_short_first_pass():
    assert lines_of(flying([(0, 0), (-12, 0)], [(-600, 20), (0, 20)]), 1).b == pytest.approx([-200, 0])


def test_every_line_that_crosses_a_wire_is_named():
    passes = [[(0, 20 * n), (500, 20 * n)] for n in range(12)]
    few = flying(*passes, wires_at_m=["", "", "40, 90", *[""] * 9])
    assert wires_line(few, 1, METRIC) == "WIRE across line 2 after 40 m and 90 m"
    many = flying(*passes, wires_at_m=["", *["5"] * 8, "", "", "7"])
    assert wires_line(many, 1, METRIC) == "WIRE across lines 1, 2, 3 … 8; 11"


def test_an_east_variation_lessens_the_heading_and_a_west_one_adds_to_it():
    seattle, carolina = (compass_at(*place, date(2027, 5, 1)) for place in ((-122.3, 47.6), (-80.6, 33.5)))
    assert (seattle.magnetic(10), carolina.magnetic(355)) == ("355°M", "003°M")
    assert carolina.line.startswith("Variation 8.0°W in May 2027") and not carolina.doubt


@pytest.mark.parametrize(
    ("place", "year", "words"),
    [((20, 45), 2060, "expired"), ((20, 45), 2010, "begins in"), ((-100, 80), 2027, "unreliable")],
)
def test_a_doubtful_variation_says_why(place, year, words):
    assert words in compass_at(*place, date(year, 6, 1)).doubt
