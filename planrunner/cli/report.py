"""`planrunner report`: write the report of one stored run, or of several."""

from pathlib import Path

import click

from planrunner.cli.options import FILE, PATH, details_options
from planrunner.cli.output import show_problems
from planrunner.documents.details_reader import load_details
from planrunner.report.combining.combined import combine
from planrunner.report.content.build import build_report
from planrunner.report.content.run import ReportedRun
from planrunner.report.shortcomings import shortcomings
from planrunner.report.write import FORMATS, save
from planrunner.runs.folder import open_run
from planrunner.text import one_line


@click.command()
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=PATH)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="By default the ending of --out, or else html.",
)
@click.option(
    "--out",
    type=FILE,
    help="The file to write. For one run, by default DIR/report.FORMAT.",
)
@click.option("--number", help="The report's number, in place of the plan's.")
@details_options
@click.option("--no-annex", is_flag=True, help="Leave out the annex with the measurement details.")
@click.option(
    "--template",
    type=PATH,
    help="Your own layout: Jinja2 for html, Typst for pdf, a Word document for docx.",
)
def command(
    folders: tuple[Path, ...],
    file_format: str | None,
    out: Path | None,
    number: str | None,
    details_file: Path | None,
    detail_values: dict[str, str],
    no_annex: bool,
    template: Path | None,
) -> None:
    """Write the report of the run in DIR, or one report of several runs of the same EUT."""
    if len(folders) > 1 and not out:
        raise click.UsageError("A report of several runs needs --out FILE.")
    ending = out.suffix[1:].lower() if out else ""
    file_format = file_format or (ending if ending in FORMATS else "html")
    target = out or folders[0] / f"report.{file_format}"
    runs = [open_run(folder) for folder in folders]
    details = load_details(
        details_file,
        detail_values | ({"number": number} if number else {}),
        plans=[run.plan for run in runs],
        runs={run.digest: run.folder for run in runs},
    )
    reported = [ReportedRun(run.result, run.plan, run.bench, run.digest, details) for run in runs]
    combined = combine(reported, [str(folder) for folder in folders])
    save(build_report(combined, annex=not no_annex), target, file_format, template)
    if file_format != "csv":
        show_problems(shortcomings(combined))
    click.echo(one_line(str(target)))
