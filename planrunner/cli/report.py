"""`planrunner report`: write a stored run's report."""

from dataclasses import replace
from pathlib import Path

import click

from planrunner.cli.options import FILE, PATH
from planrunner.report.write import FORMATS, write_report
from planrunner.runs.folder import open_run
from planrunner.text import one_line


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="By default the ending of --out, or else html.",
)
@click.option(
    "--out",
    type=FILE,
    help="The file to write. By default DIR/report.FORMAT.",
)
@click.option("--number", help="The report's number, in place of the plan's.")
@click.option(
    "--template",
    type=PATH,
    help="Your own layout: Jinja2 for html, Typst for pdf, a Word document for docx.",
)
def command(
    folder: Path,
    file_format: str | None,
    out: Path | None,
    number: str | None,
    template: Path | None,
) -> None:
    """Write the report of the run in DIR, from that folder alone."""
    ending = out.suffix[1:].lower() if out else ""
    file_format = file_format or (ending if ending in FORMATS else "html")
    target = out or folder / f"report.{file_format}"
    run = open_run(folder)
    plan = run.plan
    if number:
        plan = replace(plan, report=replace(plan.report, number=number))
    write_report(
        run.result,
        plan,
        run.bench,
        target,
        format=file_format,
        digest=run.digest,
        template=template,
    )
    click.echo(one_line(str(target)))
