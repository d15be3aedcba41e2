"""`planrunner runs`: list run folders."""

import re
from pathlib import Path

import click
import msgspec

from planrunner.cli.options import PATH, format_option
from planrunner.cli.output import say
from planrunner.report import wording
from planrunner.report.content.tables import Tabulator
from planrunner.report.formats.terminal import table_text
from planrunner.results.model import Verdict
from planrunner.runs.listing import Listing, list_runs


@click.command()
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
@click.option(
    "--eut", default="", metavar="TEXT", help="Only runs whose EUT name contains this text."
)
@click.option(
    "--serial",
    default="",
    metavar="TEXT",
    help="Only runs whose EUT serial number contains this text.",
)
@click.option(
    "--date", default="", metavar="DAY", help="Only runs of this day or month, such as 2026-03."
)
@click.option(
    "--verdict", type=click.Choice([each.value for each in Verdict], case_sensitive=False)
)
@format_option("text", "json")
def command(
    folder: Path, eut: str, serial: str, date: str, verdict: str | None, output_format: str
) -> None:
    """List the run folders under DIR, the oldest first. By default DIR is the current folder."""
    if not re.fullmatch(r"(\d{4}(-\d\d){0,2})?", date):
        raise click.BadParameter("Write it like 2026-03-09 or 2026-03.", param_hint="--date")
    found = [
        each
        for each in list_runs(folder)
        if eut.casefold() in each.eut.casefold()
        and serial.casefold() in each.serial.casefold()
        and each.started_at.startswith(date)
        and verdict in (None, each.verdict)
    ]
    if output_format == "json":
        say(msgspec.json.format(msgspec.json.encode(found)).decode())
    else:
        say(_as_text(found) if found else "No matching run was found.")


def _as_text(found: list[Listing]) -> str:
    table = Tabulator(found)
    table.text("Started", lambda each: each.started_at[:16].replace("T", " "))
    table.text(
        "EUT" if all(each.eut for each in found) else "EUT or plan",
        lambda each: each.eut or each.plan,
    )
    table.text("Serial", lambda each: each.serial)
    table.text("Verdict", lambda e: wording.verdict(e.verdict, e.simulated) if e.verdict else "")
    table.number("Worst margin", "dB", lambda each: each.worst_margin_db, wording.margin)
    table.text("Remarks", lambda each: each.remarks)
    table.text("Folder", lambda each: each.folder)
    return table_text(table.table())
