"""The products table: each product's rate and the limits of its label."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from otala_geo.domain.label import Label
from otala_geo.domain.units import KG_L_PER_LB_FT3, L_HA_PER_UNIT
from otala_geo.errors import InputError
from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.measures import PER_CENT, SPEED, TEMPERATURE, Measure
from otala_geo.ingest.files.tables.sheets import Row
from otala_geo.ingest.files.tables.table import Table, read_table
from otala_geo.ingest.files.tables.values import Quantity, read_values
from otala_geo.ingest.findings import Findings, listed, quoted, refuse_rows
from otala_geo.ingest.limits import MAX_PRODUCTS, MAX_RATE_L_HA
from otala_geo.settings import MAX_BUFFER_M, Settings

GAL_AC = L_HA_PER_UNIT["gal/ac"]
DOSES = {"ml_ha": 0.001, "gal_ac": GAL_AC, "qt_ac": GAL_AC / 4, "pt_ac": GAL_AC / 8, "fl_oz_ac": GAL_AC / 128}
# Each is a field of Label.
LABEL_COLUMNS = (
    Quantity(
        "concentrate_l_ha",
        units={f"concentrate_{unit}": factor for unit, factor in DOSES.items()},
        clues=("concentrate", "dose"),
        highest=MAX_RATE_L_HA,
    ),
    Measure("min_wind_kmh", clues=("wind",), highest=100, scales=SPEED),
    Measure("max_wind_kmh", clues=("wind",), lowest=1, highest=200, scales=SPEED),
    Measure("max_temperature_c", clues=("temperature", "temp"), lowest=-20, highest=60, scales=TEMPERATURE),
    Measure("min_humidity_pct", clues=("humidity", "rh"), highest=100, scales=PER_CENT),
    Quantity(
        "rainfast_h",
        units={"rainfast_hours": 1, "rainfast_min": 1 / 60},
        clues=("rainfast", "rain"),
        highest=720,
    ),
    Quantity("buffer_m", clues=("buffer",), highest=MAX_BUFFER_M),
    Quantity("downwind_buffer_m", clues=("downwind", "buffer"), highest=MAX_BUFFER_M),
    Quantity("rinse_min", clues=("rinse", "rinsing"), highest=1440),
)
NAME = Column("product", synonyms=("product_name", "name", "id"), clues=("product",))
DENSITY = Quantity(
    "density_kg_l",
    units={"density_kg_m3": 0.001, "density_lb_ft3": KG_L_PER_LB_FT3},
    clues=("density",),
    lowest=0.02,
    highest=5,
)
FOR_DRY_PRODUCT = "For dry product, give --rate-unit kg/ha or lb/ac."
FOR_A_LIQUID = "For a liquid, give --rate-unit l/ha or gal/ac."
_LIQUID_RATES = {"rate_l_ha": 1.0, "rate_gal_ac": GAL_AC, "rate_gpa": GAL_AC}
_DRY_RATES = {"rate_kg_ha": 1.0, "rate_lb_ac": L_HA_PER_UNIT["lb/ac"]}


class Product(NamedTuple):
    label: Label
    rate_l_ha: float  # NaN where the table gives none
    density_kg_l: float | None
    misfit: str  # why it is of the other sort, liquid or dry, than the job; else ""


@dataclass(frozen=True)
class Products:
    """`origin` is the table's name in messages."""

    origin: str
    by_name: dict[str, Product]

    def find(self, name: str) -> Product | None:
        """The product of this name or, failing that, the only one that differs just by case or spacing."""
        alike = [other for other in self.by_name if other.casefold().split() == name.casefold().split()]
        return self.by_name.get(alike[0] if len(alike) == 1 else name)


def read_products(settings: Settings, findings: Findings) -> Products:
    # A heading that states its unit is in that unit. Plain `rate` is in --rate-unit.
    in_rate_unit = L_HA_PER_UNIT[settings.rate_unit]
    own, foreign = (_DRY_RATES, _LIQUID_RATES) if settings.is_dry else (_LIQUID_RATES, _DRY_RATES)
    rate = Quantity("rate", units={"rate": in_rate_unit, **own}, clues=("rate",), highest=MAX_RATE_L_HA)
    # One table may list both sorts of product, so the other sort's rate is a known column.
    other = Column(next(iter(foreign)), units=foreign, lenient=True)
    figures = [rate, DENSITY] if settings.is_dry else [rate]
    table = read_table(
        settings.products, "products", (NAME, *figures, other, *LABEL_COLUMNS), settings.encoding, findings
    )
    if not 0 < len(table.rows) + len(table.faults) <= MAX_PRODUCTS:
        raise InputError(
            f"{table.name} lists {len(table.rows):,} products, but must list 1 to {MAX_PRODUCTS:,}."
        )
    if NAME.name not in table.found and (len(table.rows) > 1 or not table.found):
        raise InputError(
            f"{table.name} has no column 'product'. Its columns are: {listed(table.headings, 20)}."
        )
    if unused := table.unused_headings():
        findings.note(f"{table.name}: these columns were not used: {listed(unused, 20)}.")
    products, first_rows = {}, dict[str, int]()
    for row in table.rows:
        name = table.text(row, NAME.name)
        if not name and len(table.rows) > 1:
            table.fault(row, "product is empty. Give it the name that the parcels use")
        elif first_rows.setdefault(name, row[0]) != row[0]:
            table.fault(
                row, f"{quoted(name)} is also in row {first_rows[name]}. Keep one row for each product"
            )
        values, label = read_values(table, row, figures), _label(table, row, name)
        misfit = ""
        if settings.is_dry and label.concentrate_l_ha > 0:
            misfit = "a concentrate"
        elif rate.name not in values and table.is_filled(row, other.name):
            misfit = "its rate by volume" if settings.is_dry else "its rate by weight"
        misfit = misfit and (
            f"{table.name}, row {row[0]}: {quoted(name) if name else 'the product'} has {misfit}, but the "
            f"job is in {settings.rate_unit}. A job is all liquid or all dry. "
            f"{FOR_A_LIQUID if settings.is_dry else FOR_DRY_PRODUCT}"
        )
        products[name] = Product(label, values.get(rate.name, math.nan), values.get(DENSITY.name), misfit)
    refuse_rows(table.faults)
    return Products(table.name, products)


def _label(table: Table, row: Row, name: str) -> Label:
    values = read_values(table, row, LABEL_COLUMNS)
    if 0 < (share := values.get("min_humidity_pct", 0)) < 1:  # as a spreadsheet stores a cell that shows 50%
        values["min_humidity_pct"] = round(100 * share, 9)
        table.findings.note(f"{table.name}, row {row[0]}: a humidity of {share:g} was read as {share:.0%}.")
    label = Label(name, **values)
    if label.min_wind_kmh > label.max_wind_kmh:
        table.fault(row, "the least wind is above the most, so no hour would do. Are the two swapped?")
    return label
