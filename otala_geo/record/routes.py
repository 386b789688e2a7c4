"""The list that `--routes` takes."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

from otala_geo.errors import InputError
from otala_geo.ingest.findings import quoted, refuse_rows

_ITEM = re.compile(
    r"(?P<a>\d{1,9})(?:-(?P<b>\d{1,9})|:(?:(?P<first>\d{1,9})-(?P<last>\d{0,9})|(?P<to>\d{1,9})))?"
)


def parse_routes(text: str, pass_counts: Mapping[int, int]) -> dict[int, set[int]]:
    """The passes that the text names in each route. `pass_counts` has every route of the plan.

    >>> parse_routes("1-2, 3:2, 4:3-", {1: 1, 2: 1, 3: 4, 4: 4})
    {1: {1}, 2: {1}, 3: {1, 2}, 4: {3, 4}}
    """
    chosen: dict[int, set[int]] = {}
    faults = []
    tidied = re.sub(r"\s*([-:])\s*", r"\1", text.replace("–", "-"))
    for item in re.findall(r"[^,;\s]+", tidied) or [""]:
        try:
            for route, passes in _named(item, pass_counts):
                chosen.setdefault(route, set()).update(passes)
        except InputError as error:
            faults.append(f"--routes has {quoted(item)}, {error}.")
    refuse_rows(faults)
    return chosen


def _named(item: str, pass_counts: Mapping[int, int]) -> list[tuple[int, range]]:
    match = _ITEM.fullmatch(item)
    if not match or int(match["a"]) > int(match["b"] or match["a"]):
        raise InputError("which is no route or range. Write it as 1-40,43, or as 44:7 for route 44 to pass 7")
    routes = range(int(match["a"]), int(match["b"] or match["a"]) + 1)
    if any(route not in pass_counts for route in routes):
        raise InputError(f"but the plan's routes are {ranges_text(pass_counts) or 'none'}")
    if ":" not in item:
        return [(route, range(1, pass_counts[route] + 1)) for route in routes]
    count = pass_counts[routes[0]]
    first, last = int(match["first"] or 1), int(match["to"] or match["last"] or count)
    if not 1 <= first <= last <= count:
        raise InputError(f"but the passes of route {routes[0]} are 1 to {count}")
    return [(routes[0], range(first, last + 1))]


def ranges_of(numbers: Iterable[int]) -> list[range]:
    """The numbers as unbroken runs."""
    groups = groupby(enumerate(sorted(set(numbers))), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in group] for _, group in groups]
    return [range(run[0], run[-1] + 1) for run in runs]


def ranges_text(numbers: Iterable[int]) -> str:
    """
    >>> ranges_text([5, 1, 2, 3])
    '1-3,5'
    """
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in ranges_of(numbers))
