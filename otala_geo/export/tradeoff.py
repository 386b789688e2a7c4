"""The cost of finishing in each number of days: as lines for a terminal, a CSV table and a chart."""

from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from otala_geo.domain.tradeoff import Choice, Tradeoff
from otala_geo.errors import InputError
from otala_geo.export.content.clock import finish_of
from otala_geo.export.content.stops import base_noun
from otala_geo.export.content.units import counted, money, units_of
from otala_geo.export.maps.palette import INK, MUTED
from otala_geo.export.picture.draw import save_picture
from otala_geo.export.safe_write import check_not_input, check_writable, followed, replacing

_TABLE_START = "days,cost,"
_BASE_COLOUR, _EXTRA_COLOUR = "#8fb8aa", "#e8710a"


def tradeoff_lines(tradeoff: Tradeoff) -> list[str]:
    bases = f"{base_noun(tradeoff.choices[0].plan).capitalize()}s"
    rows = [("Days", "Cost", "Extra", "Finish", "Aircraft", bases, "Add to otala plan")]
    for choice, row in zip(tradeoff.choices, tradeoff.table.itertuples(), strict=True):
        rows.append(
            (
                *(str(row.days), money(row.cost), _extra(choice, tradeoff), _finish(choice)),
                *(str(row.aircraft), str(row.airfields), choice.options or "(nothing)"),
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([*map(str.rjust, row[:-1], widths), row[-1]]) for row in rows]
    return [*lines, "", *remarks(tradeoff)]


def remarks(tradeoff: Tradeoff) -> list[str]:
    plan = tradeoff.choices[-1].plan
    treated = f"{plan.summary['treated']:,} of {counted(len(plan.parcels), 'parcel')}"
    lines = [f"The cheapest plan treats {treated}, {units_of(plan).area.text(plan.summary['treated_ha'])}."]
    lines[0] += (
        " Each of the others treats as many." if len(tradeoff.choices) > 1 else " None is faster by a day."
    )
    if not plan.complete:
        lines.append("`otala plan` says why the rest is left out.")
    if tradeoff.skipped_days:
        lines.append(f"Days not tried: {_ranges(tradeoff.skipped_days)}. A higher --max-runs tries more.")
    return lines


def check_table_destination(path: Path, inputs: Iterable[str | Path]) -> None:
    """A slip after -o must not cost the user an input, or a file of some other kind."""
    check_not_input(path, inputs)
    check_writable(followed(path))
    if path.is_file() and path.stat().st_size:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            if file.read(len(_TABLE_START)) != _TABLE_START:
                raise InputError(f"{path} exists, and is no table of otala tradeoff. Choose another output.")


def write_table(tradeoff: Tradeoff, path: Path) -> None:
    area = units_of(tradeoff.choices[0].plan).area
    table = tradeoff.table.assign(treated_ha=lambda table: table["treated_ha"].map(area.of))
    with replacing(path) as draft:
        table.rename(columns={"treated_ha": f"treated_{area.key}"}).round(2).to_csv(draft, index=False)


def draw_chart(tradeoff: Tradeoff, path: Path) -> None:
    choices = tradeoff.choices
    figure = Figure(figsize=(max(8, 0.95 * len(choices)), 5), facecolor="white", layout="constrained")
    axes = figure.subplots()
    least, places = choices[-1].plan.cost, range(len(choices))
    axes.bar(places, least, 0.7, color=_BASE_COLOUR, label="the cheapest plan's cost", zorder=2)
    extras = [choice.plan.cost - least for choice in choices]
    bars = axes.bar(
        places, extras, 0.7, least, color=_EXTRA_COLOUR, label="the price of finishing sooner", zorder=2
    )
    labels = [f"{choice.plan.cost:,.0f}\n{_extra(choice, tradeoff)}".strip() for choice in choices]
    axes.bar_label(bars, labels, padding=3, size=9)
    ticks = [counted(choice.days, "day") + "\n" + _finish(choice).replace(", ", "\n") for choice in choices]
    axes.set_xticks(places, ticks, size=9)
    axes.set(
        ylabel="Cost", ylim=(0, max(1.25 * choices[0].plan.cost, 1)), xlim=(-0.7, max(len(choices), 3) - 0.3)
    )
    axes.legend(frameon=False, loc="upper right", ncols=2, fontsize=9)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set_title("The cost of finishing in each number of days", loc="left", weight="bold", color=INK)
    axes.grid(axis="y", color="#e4e8eb")
    axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("\n".join(remarks(tradeoff)), size=8.5, color=MUTED)
    save_picture(figure, path)


def _extra(choice: Choice, tradeoff: Tradeoff) -> str:
    least = tradeoff.choices[-1].plan.cost
    return f"{choice.plan.cost / least - 1:+.1%}" if choice.plan.cost > least > 0 else ""


def _finish(choice: Choice) -> str:
    return f"{finish_of(choice.plan):%a %d %b, %H:%M}"


def _ranges(days: tuple[int, ...]) -> str:
    """
    >>> _ranges((4, 6, 7, 8))
    '4, 6 to 8'
    """
    runs = [[day for _, day in run] for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
