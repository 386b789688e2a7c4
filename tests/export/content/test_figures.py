import dataclasses

import pytest

from otala_geo.export.content.figures import summary_figures
from otala_geo.export.content.units import duration, number
from tests.support.exported import CREDIT, oddly_named_plan, with_summary
from tests.support.plans import plan_without_routes, small_plan


def by_label(plan, units=None):
    texts, label = {}, ""
    for figure in summary_figures(plan, units):
        label = figure.label or label
        texts.setdefault(label, []).append(figure.text)
    return texts


def test_the_summary_of_the_small_plan():
    texts = by_label(small_plan())
    assert texts["Cost"] == ["278.08 (fuel 66.68, flight hours 61.40, take-offs 50.00, airfields 100.00)"]
    assert texts["Sprayed"] == ["50 ha with 1,000 L, at 20 L/ha"]
    assert texts["Flying"] == ["17 min, 49.4 km, 44.5 L of fuel", "57% spraying, 27% turning, 16% ferrying"]
    assert "no-spray, pond: 10 m" in texts["Buffers"]
    assert texts["Left out"] == ["005 (untreated): no aircraft may fly it", "006 (skipped): its rate is 0"]
    assert "By product" not in texts and "Credit" not in texts


def test_us_units():
    texts = by_label(with_summary(small_plan(), units="us"))
    assert texts == by_label(small_plan(), "us")
    assert texts["Sprayed"] == ["124 ac with 264 gal, at 2.14 gal/ac"]
    assert texts["Flying"][0] == "17 min, 30.7 mi, 11.7 gal of fuel"


def test_products_bound_and_credit():
    texts = by_label(with_summary(oddly_named_plan(), lower_bound=270, gap=0.029, spraying_share=0.412))
    assert texts["By product"][0] == "=1+1: 44 ha with 880 L in 2 sorties"
    assert texts["Solver"] == [
        "search, lower bound 270.00 for the blocks flown and their ways, gap 2.90%",
        "spraying alone takes 41% of the cost, which no plan can avoid",
    ]
    assert texts["Credit"] == [CREDIT]


def test_openstreetmap_buffers_are_shown_even_where_nothing_is_mapped():
    plan = with_summary(small_plan(), water_buffer_m=10, settlement_buffer_m=50, hazard_buffer_m=100)
    zones = plan.zones.iloc[:1].assign(source="OpenStreetMap water")
    assert by_label(dataclasses.replace(plan, zones=zones))["Buffers"] == [
        "no-spray, OpenStreetMap water: 10 m",
        "no-spray, OpenStreetMap settlements: 50 m, but none is mapped here",
        "hazards are listed within 100 m",
    ]


def test_many_reasons_are_cut_short_and_counted():
    plan = plan_without_routes()
    parcels = plan.parcels.iloc[[0] * 30].assign(reason=[f"{km} km out of range" for km in range(30)])
    lines = by_label(dataclasses.replace(plan, parcels=parcels))["Left out"]
    assert len(lines) == 9 and lines[-1].startswith("and 22 more")


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.04321, "0.0432"), (20, "20"), (31.26, "31.3"), (99.96, "100"), (12340.4, "12,340")],
)
def test_numbers_keep_three_digits(value, text):
    assert number(value) == text


def test_durations():
    assert [duration(minutes) for minutes in (4.26, 59.7, 135)] == ["4.3 min", "1 h 00 min", "2 h 15 min"]
