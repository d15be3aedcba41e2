"""`planrunner compare`: two runs, emission by emission."""

from pathlib import Path

import click
import msgspec

from planrunner.cli.options import FILE, PATH, format_option
from planrunner.documents.upkeep import require_an_eut
from planrunner.report.comparison import Comparison, compare
from planrunner.report.content.compared import build_comparison, changes_table, runs_table
from planrunner.report.content.run import ReportedRun
from planrunner.report.formats.terminal import table_text
from planrunner.report.write import save
from planrunner.runs.folder import open_run
from planrunner.text import one_line


@click.command()
@click.argument("folder_a", metavar="A", type=PATH)
@click.argument("folder_b", metavar="B", type=PATH)
@format_option("text", "json")
@click.option(
    "--out",
    type=FILE,
    help="Also write an HTML page with the spectra overlaid.",
)
def command(folder_a: Path, folder_b: Path, output_format: str, out: Path | None) -> None:
    """Show how each emission changed from the run in A to the run in B."""
    a, b = (
        ReportedRun(run.result, run.plan, run.bench, run.digest)
        for run in map(open_run, (folder_a, folder_b))
    )
    for each in (a, b):
        require_an_eut(each.plan, "compare", "Its own report shows what has changed.")
    comparison = compare(a.result, b.result)
    if out:
        save(build_comparison(comparison, a, b), out, "html")
    if output_format == "json":
        click.echo(msgspec.json.format(msgspec.json.encode(comparison)))
    else:
        click.echo(_as_text(comparison, a, b))
        if out:
            click.echo(f"\nOverlay: {one_line(str(out))}")


def _as_text(comparison: Comparison, a: ReportedRun, b: ReportedRun) -> str:
    changes = changes_table(comparison.emissions)
    parts = (
        table_text(runs_table(a, b)),
        "\n".join(map(one_line, comparison.cautions)),
        table_text(changes) if changes else "Neither run has a final measurement.",
    )
    return "\n\n".join(filter(None, parts))
