"""`planrunner check-bench`: reach each instrument and say what is wrong."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, format_option
from planrunner.cli.output import show_problems
from planrunner.documents.load import load_bench
from planrunner.runs.locks import bench_lock
from planrunner.text import printable
from planrunner.writing import unwritable
from planrunner_hal.checkup import Finding, examine

_STATUS = {"ok": "ok", "fault": "FAULT", "manual": "by hand", "mock": "mock"}


@click.command()
@click.argument("bench_file", metavar="BENCH", type=PATH)
@click.option("--log", type=PATH, help="Append all traffic to this file.")
@format_option("text", "json")
@click.pass_context
def command(ctx: click.Context, bench_file: Path, log: Path | None, output_format: str) -> None:
    """Reach each instrument of BENCH and say what is wrong.

    Only the addresses that it names are opened. Nothing moves and the EUT is left alone, but the
    receiver is reset and a generator's output is turned off.
    """
    bench = load_bench(bench_file)
    show_problems(bench.warnings)
    if log:
        _require_writable(log)
    with bench_lock(bench):
        findings = examine(
            bench.specs, visa_library=bench.visa_library, time_scale=bench.time_scale, log=log
        )
    faulty = [finding.role for finding in findings if finding.status == "fault"]
    if output_format == "json":
        instruments = [asdict(finding) for finding in findings]
        click.echo(json.dumps({"bench": bench.name, "ok": not faulty, "instruments": instruments}))
    else:
        for line in (*(line for each in findings for line in _lines(each)), _summary(findings)):
            click.echo(printable(line))
    ctx.exit(Exit.FAULT if faulty else Exit.PASS)


def _require_writable(log: Path) -> None:
    try:
        log.open("ab").close()
    except OSError as error:
        raise unwritable(log, error) from None


def _lines(finding: Finding) -> list[str]:
    driver = f"{finding.driver} (experimental)" if finding.experimental else finding.driver
    where = f"{driver} at {finding.resource}" if finding.resource else ""
    head = f"{finding.role:<10} {_STATUS[finding.status]:<8}{where}".rstrip()
    return [head, *(f"{'':<19}{text}" for text in (finding.identity, finding.detail) if text)]


def _summary(findings: list[Finding]) -> str:
    if faulty := [finding.role for finding in findings if finding.status == "fault"]:
        return f"Not ready: {', '.join(faulty)}."
    simulated = any(finding.simulated or finding.status == "mock" for finding in findings)
    return "The bench is ready." + (" Its results will be SIMULATED." if simulated else "")
