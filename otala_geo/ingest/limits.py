"""Sizes past which an input is refused. Each is well above what real jobs need."""

MAX_FEATURES = 200_000  # parcels in a job; features taken from one layer; rows of a table
MAX_VERTICES = 20_000_000
MAX_PARCEL_HA = 100_000
MAX_PARCEL_SPAN_KM = 100
MAX_OVERLAPS = 500_000  # pairs of parcels
MAX_RATE_L_HA = 10_000
MAX_PRODUCTS = 10_000

MAX_UNZIPPED_BYTES = 2 * 10**9
MAX_ZIP_MEMBERS = 20_000
MAX_TEXT_BYTES = 300 * 10**6  # GeoJSON and KML, which are parsed in memory
MAX_TABLE_BYTES = 50 * 10**6
MAX_TABLE_CELLS = 10_000_000
MAX_RECORD_BYTES = 2 * 10**9


def size_text(size_bytes: int) -> str:
    return f"{size_bytes / 1e9:.3g} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.3g} MB"
