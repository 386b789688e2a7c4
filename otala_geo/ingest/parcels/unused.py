"""Attributes that seem to say how to treat a parcel, but that no option names."""

import pandas as pd

from otala_geo.ingest.files.tables.headings import words_of
from otala_geo.ingest.files.tables.numbers import is_blank
from otala_geo.ingest.files.tables.table import cells_of
from otala_geo.ingest.findings import Findings, listed, quoted
from otala_geo.ingest.parcels.own_files import PLANNED_PRODUCT
from otala_geo.settings import Settings, flag
from otala_geo.settings.clock import ClockOptions

# For each option: the words that mark an attribute as meant for it, and what follows from leaving it out.
CLUES = {
    "rate_field": (
        {"rate", "rates", "dose", "dosage", "dosis", "apprate", "tgtrate", "targetrate", "lha", "gpa"},
        "every parcel gets --rate",
    ),
    "product_field": (
        {"product", "products", "productname", "produto", "producto", "chemical", "pesticide", "tankmix"},
        "any parcels may share a load",
    ),
    "heading_field": ({"heading", "bearing", "azimuth"}, "the passes may run in any direction"),
    "aircraft_field": ({"aircraft"}, "any aircraft may treat any parcel"),
    "earliest_field": ({"earliest", "notbefore"}, "any parcel may be sprayed from the start"),
    "latest_field": ({"latest", "notafter", "deadline"}, "no parcel has a last day of its own"),
}


def likely_attributes(attributes: pd.DataFrame, option: str, settings: Settings) -> list[str]:
    """The attributes with values that look meant for this option, and that no other option names."""
    named = {str(getattr(settings, other)).casefold() for other in (*CLUES, "id_field")} | {PLANNED_PRODUCT}

    def fits(name: str) -> bool:
        words = words_of(name)
        return not CLUES[option][0].isdisjoint([*words, "".join(words), "".join(words[-2:])])

    return [
        name
        for name, values in attributes.items()
        if fits(name) and name.casefold() not in named and not all(map(is_blank, cells_of(values)))
    ]


def note_unused_attributes(attributes: pd.DataFrame, settings: Settings, findings: Findings) -> None:
    for option, (_, outcome) in CLUES.items():
        if option in ClockOptions.model_fields and settings.start is None:
            continue
        if option == "rate_field" and settings.products is not None:
            outcome += ", or its product's"
        if getattr(settings, option) is None and (names := likely_attributes(attributes, option, settings)):
            typed = names[0] if names[0].isidentifier() else f'"{names[0]}"'
            findings.note(
                f"The parcels' attribute {listed(map(quoted, names))} was NOT used, so {outcome}. "
                f"To use it, give {flag(option)} {typed}."
            )
