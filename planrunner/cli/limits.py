"""`planrunner limits`: list the library, or show one limit's lines."""

import json
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any, get_args

import click

from planrunner.cli.options import format_option
from planrunner.cli.output import show_problems
from planrunner.documents.limit_table import (
    LimitTable,
    Stretch,
    from_library,
    library_names,
    names_a_file,
)
from planrunner.documents.load import load_limit
from planrunner.labfiles.files import Files
from planrunner.labfiles.limit import Status
from planrunner.units import format_length, format_span
from planrunner_hal.terms import Span


@click.command()
@click.argument("words", metavar="[NAME]", nargs=-1)
@format_option("text", "json")
def command(words: tuple[str, ...], output_format: str) -> None:
    """List the library's limits, or show the lines of NAME: one of those, or a limit file."""
    names = words[1:] if words[:1] in (("list",), ("show",)) else words  # as other tools have it
    if len(names) > 1:
        raise click.UsageError("Name one limit, or none to list them all.")
    if not names:
        tables = [from_library(each, Files()) for each in library_names()]
        data, text = [_as_data(table) for table in tables], _listing(tables)
        click.echo(json.dumps(data, indent=2) if output_format == "json" else text)
        return
    name = names[0]
    table = load_limit(name) if names_a_file(name) else from_library(name, Files())
    show_problems(table.warnings)
    click.echo(json.dumps(_as_data(table), indent=2) if output_format == "json" else _shown(table))


def _listing(tables: Sequence[LimitTable]) -> str:
    rows = [("Name", "Range", "Status of its lines")]
    for table in tables:
        spans = [each.segment.span for each in table.stretches]
        extent = Span(min(spans).start, max(span.stop for span in spans))
        statuses = sorted({each.status for each in table.stretches}, key=get_args(Status).index)
        rows.append((table.name, format_span(extent), ", ".join(statuses)))
    return f"{_aligned(rows)}\n\n`planrunner limits NAME` shows a limit's lines and sources."


def _shown(table: LimitTable) -> str:
    sources = list(dict.fromkeys(map(_source, table.stretches)))
    rows = [("Site", "Distance", "Detector", "Frequency", "Level", "Status", "Source")]
    for each in table.stretches:
        segment = each.segment
        levels = dict.fromkeys(f"{end:.1f}" for end in (segment.start_level, segment.stop_level))
        rows.append(
            (
                ", ".join(each.sites) or "any",
                format_length(segment.distance) if segment.distance else "-",
                each.detector,
                format_span(segment.span),
                f"{' to '.join(levels)} {each.unit}",
                each.status,
                f"[{sources.index(_source(each)) + 1}]",
            )
        )
    footnotes = "\n".join(f"[{number}] {source}" for number, source in enumerate(sources, 1))
    reading = "Slopes are straight against log frequency. At a transition the lower level applies."
    if apd := table.apd:
        pairs = "; ".join(f"{each.level:g} dBuV/m at {each.probability:g}" for each in apd.pairs)
        footnotes += f"\nAPD: {pairs}, for {apd.time:g} s or more. {apd.reference}".rstrip()
    heading = ": ".join(filter(None, (table.name, table.title)))
    return "\n\n".join((heading, _aligned(rows), footnotes, reading))


def _source(stretch: Stretch) -> str:
    basis = "; ".join(filter(None, (stretch.edition, stretch.reference))) or "No source is stated"
    scan = stretch.height_scan
    remarks = (
        stretch.note,
        "The level is an EIRP." if stretch.eirp else "",
        "Averaged over the worst 100 ms." if stretch.averaging != "cispr" else "",
        f"Heights of {scan.start:g} m to {scan.stop:g} m are searched." if scan else "",
        f"Only for the method {' or '.join(stretch.methods)}." if stretch.methods else "",
    )
    return " ".join(filter(None, (f"{basis}.", *remarks)))


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _as_data(table: LimitTable) -> dict[str, Any]:
    segments = [
        {
            "sites": each.sites,
            "distance_m": each.segment.distance,
            "detector": each.detector,
            "from_hz": each.segment.span.start,
            "to_hz": each.segment.span.stop,
            "from_level": each.segment.start_level,
            "to_level": each.segment.stop_level,
            "unit": each.unit,
            "status": each.status,
            "edition": each.edition,
            "reference": each.reference,
            "note": each.note,
            "averaging": each.averaging,
            "eirp": each.eirp,
            "height_scan_m": each.height_scan and astuple(each.height_scan),
            "methods": each.methods,
        }
        for each in table.stretches
    ]
    pairs = table.apd.pairs if table.apd else ()
    apd = [{"level": each.level, "probability": each.probability} for each in pairs]
    return {"name": table.name, "title": table.title, "segments": segments, "apd": apd}
