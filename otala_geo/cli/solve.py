"""`otala solve` and `otala graph`: the routing problem apart from the GIS."""

import json
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from otala_geo.cli.exit_status import ExitStatus
from otala_geo.cli.options import model_options
from otala_geo.cli.terminal import terminal_progress
from otala_geo.errors import InputError
from otala_geo.settings import Settings, SolverSettings

_MOST_NAMED = 10


@model_options()
def solve(
    settings: SolverSettings,
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance file (JSON).")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The solution file to write.")
    ] = Path("solution.json"),
    lp_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write arc-mip's model, in LP format.")
    ] = None,
) -> None:
    """Solve an instance file: choose airfields, sorties and ways among those that it gives."""
    from otala_geo.export.safe_write import check_not_input, check_writable, replacing
    from otala_geo.graph.instance import read_instance
    from otala_geo.solvers import dispatch
    from otala_geo.solvers.solution_file import solution_document

    if lp_file and lp_file.resolve() == output.resolve():
        raise InputError(f"--lp-file and --output are both {output}. Give each its own file.")
    with terminal_progress() as progress:
        graph = read_instance(instance, progress)
        for path in filter(None, (output, lp_file)):
            check_not_input(path, [instance])
            check_writable(path)
        if lp_file:
            from otala_geo.solvers.paper.arc_mip import write_lp

            with replacing(lp_file) as temporary:
                write_lp(graph, temporary)
        with progress.stage("Solving"):
            started = time.perf_counter()
            solution = dispatch.solve(graph, settings, progress)
            document = solution_document(graph, solution, time.perf_counter() - started)
        if solution.interrupted:
            progress.note("Interrupted: this is the best solution found until then.")
    with replacing(output) as temporary:
        temporary.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
    typer.echo("\n".join([*_summary(document), f"Written to {output}"]))
    if solution.untreated:
        raise typer.Exit(ExitStatus.INCOMPLETE)


def _summary(document: dict[str, Any]) -> list[str]:
    cost, bound, untreated = document["cost"], document["lower_bound"], document["untreated"]
    airfields = sorted({sortie["airfield"] for sortie in document["sorties"]})
    lines = [
        f"Status     {document['status']} ({document['solver']}, {document['seconds']:.2f} s)",
        f"Cost       {cost:,.2f}",
    ]
    if bound is not None:
        lines.append(f"Bound      {bound:,.2f} (gap {1 - bound / cost if cost else 0:.2%})")
    lines += [f"Sorties    {len(document['sorties'])}", f"Airfields  {_some(airfields)}"]
    if untreated:
        verdict = "No solution treats" if document["status"] == "infeasible" else "No solution was found for"
        lines += [
            f"Untreated  {_some(untreated)}",
            f"{verdict} every parcel. Add aircraft, sorties, fuel, hopper space or airfields.",
        ]
    return lines


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return (", ".join(names[:_MOST_NAMED]) or "none") + more


@model_options(arguments=["parcels"])
def graph(
    settings: Settings,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="An instance file (.json), or .graphml.")
    ] = Path("graph.json"),
) -> None:
    """Write the graph that `plan` would solve, as an instance file or as GraphML."""
    from otala_geo.export.safe_write import check_not_input, check_writable, replacing
    from otala_geo.graph.graphml import write_graphml
    from otala_geo.graph.instance_writer import STRAIGHT_FLIGHTS, write_instance
    from otala_geo.ingest.files.paths import input_files
    from otala_geo.pipeline import make_graph

    suffix = output.suffix.lower()
    if suffix not in (".json", ".graphml"):
        raise InputError(f"Cannot tell the format from the name {output}. End it in .json or .graphml.")
    check_not_input(output, input_files(settings))
    check_writable(output)
    with terminal_progress() as progress:
        made = make_graph(settings, progress)
        with progress.stage("Writing the graph"), replacing(output) as temporary:
            if suffix == ".json":
                write_instance(made, temporary, settings.fuel_price_per_l)
                progress.note(STRAIGHT_FLIGHTS)
            else:
                write_graphml(made, temporary)
    typer.echo(f"{len(made.block_ids):,} blocks and {len(made.ways.block):,} ways written to {output}")
