"""The pilots' table of flights from one parcel to another that are not possible."""

from pathlib import Path

from otala_geo.ingest.files.tables.columns import Column
from otala_geo.ingest.files.tables.numbers import CellError
from otala_geo.ingest.files.tables.table import as_text, read_table
from otala_geo.ingest.files.tables.values import NO, YES, YesNo, read_values
from otala_geo.ingest.findings import Findings, counted, listed, quoted, refuse_rows
from otala_geo.ingest.parcels.records import ParcelRecords
from otala_geo.settings import Settings, did_you_mean

BOTH_WAYS = YesNo(
    "both_ways",
    synonyms=("both_directions", "both", "direction"),
    clues=(
        "both",
        "way",
        "ways",
        "oneway",
        "directions",
        "directed",
        "bidirectional",
        "symmetric",
        "reverse",
    ),
    yes=(*YES, "both"),
    no=(*NO, "one"),
)
COLUMNS = (
    Column("from", required=True, synonyms=("from_parcel", "from_id"), clues=("from",)),
    Column("to", required=True, synonyms=("to_parcel", "to_id"), clues=("to",)),
    BOTH_WAYS,
)
MAX_HINTS = 20  # finding a like id takes a pass over them all


def read_impossible_flights(
    settings: Settings, records: ParcelRecords, findings: Findings
) -> frozenset[tuple[str, str]]:
    """Directed pairs of parcel ids. An id that the user repeated stands for every parcel that has it."""
    if settings.impossible_flights is None:
        return frozenset()
    table = read_table(
        settings.impossible_flights, "impossible_flights", COLUMNS, settings.encoding, findings
    )
    parcels = {id_: {id_} for id_ in records.ids}
    for label, id_ in zip(records.labels, records.ids, strict=True):
        parcels[label].add(id_)
    unpadded = {label.lstrip("0"): label for label in records.labels}
    # A selection, or a frame cut from a file, lacks parcels that the table may rightly name.
    is_subset = bool(settings.where) or not all(isinstance(source, Path) for source in settings.parcels)
    absent: dict[str, None] = {}

    def named(cell: object, _: float) -> set[str]:
        label = as_text(cell)
        if label in parcels:
            return parcels[label]
        if padded := unpadded.get(label.lstrip("0")):
            raise CellError(
                f"but no parcel has that id. Did you mean '{padded}'? Spreadsheets drop leading zeros"
            )
        if not is_subset:
            hint = did_you_mean(label, parcels) if len(table.faults) < MAX_HINTS else ""
            raise CellError(f"but no parcel has that id.{hint or ' Is --id-field needed?'}")
        absent[label] = None
        return set()

    flights = set()
    for row in table.rows:
        starts, ends = (table.parse(row, column, named) or set() for column in ("from", "to"))
        pairs = {(start, end) for start in starts for end in ends if start != end}
        if starts and table.text(row, "from") == table.text(row, "to"):
            table.fault(row, f"from and to are both {quoted(table.text(row, 'to'))}")
        flights |= pairs
        if read_values(table, row, [BOTH_WAYS]).get("both_ways"):
            flights |= {(end, start) for start, end in pairs}
    refuse_rows(table.faults)
    if absent:
        findings.note(
            f"{table.name} names {counted(len(absent), 'parcel')} not in this job: {listed(absent)}."
        )
    if unused := table.unused_headings():
        findings.note(f"{table.name}: these columns were not used: {listed(unused, 20)}.")
    return frozenset(flights)
