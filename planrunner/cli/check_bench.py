"""`planrunner check-bench`: reach each instrument and say what is wrong."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH, format_option, plan_options
from planrunner.cli.output import show_problems
from planrunner.documents.bench import Bench
from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.plan import Plan
from planrunner.engine.signals import Signals
from planrunner.labfiles.files import Files
from planrunner.runs.locks import bench_lock
from planrunner.text import printable
from planrunner.writing import unwritable
from planrunner_hal.checkup import Finding, Need, examine
from planrunner_hal.visa.traffic import TrafficLog

_STATUS = {"ok": "ok", "fault": "FAULT", "manual": "by hand", "mock": "mock"}


@click.command()
@click.argument("bench_file", metavar="BENCH", type=PATH)
@click.option(
    "--plan", "plan_file", type=PATH, help="Check only the receiver settings that this plan needs."
)
@plan_options
@click.option(
    "--commission",
    is_flag=True,
    help="Guide a person through a first use of the bench, with small moves and a known signal.",
)
@click.option(
    "--out",
    type=PATH,
    help="Where --commission writes its record.  [default: commissioning-1.json]",
)
@click.option("--log", type=PATH, help="Append all commands and replies to this file.")
@format_option("text", "json")
@click.pass_context
def command(
    ctx: click.Context,
    bench_file: Path,
    plan_file: Path | None,
    parameters: dict[str, str],
    product: Path | None,
    commission: bool,
    out: Path | None,
    log: Path | None,
    output_format: str,
) -> None:
    """Connect to each instrument of BENCH, and report any fault.

    Only the addresses in BENCH are opened. The receiver is reset and a generator's output is
    turned off. Without --commission, nothing moves and the EUT is left alone.
    """
    if out and not commission:
        raise click.UsageError("--out is for --commission.")
    if (parameters or product) and not plan_file:
        raise click.UsageError("--set and --product are for --plan.")
    bench = load_bench(bench_file)
    show_problems(bench.warnings)
    needs = None
    if plan_file:
        needs = _needs(load_plan(plan_file, parameters=parameters, product=product), bench)
    if log:
        _require_writable(log)
    with bench_lock(bench):
        if commission:
            from planrunner.cli import commission as guided

            with Signals() as signals:
                ctx.exit(
                    guided.commission(bench, needs, out, log, output_format == "json", signals)
                )
        traffic = TrafficLog(log)
        findings = examine(
            bench.specs,
            needs=needs,
            visa_library=bench.visa_library,
            time_scale=bench.time_scale,
            log=traffic,
        )
    faulty = [finding.role for finding in findings if finding.status == "fault"]
    if output_format == "json":
        answer = {"bench": bench.name, "ok": not faulty, "instruments": list(map(asdict, findings))}
        click.echo(json.dumps(answer | {"warnings": traffic.warnings}))
    else:
        lines = [line for each in findings for line in _lines(each)]
        for line in (
            *lines,
            *(f"warning: {each}" for each in traffic.warnings),
            _summary(findings),
        ):
            click.echo(printable(line))
    ctx.exit(Exit.FAULT if faulty else Exit.PASS)


def _needs(plan: Plan, bench: Bench) -> list[Need]:
    """What the plan asks of the receiver. One that the bench can't do at all is refused."""
    from planrunner.methods.registry import method_named
    from planrunner.runs.inputs import Inputs
    from planrunner.runs.readiness import prepare

    ready = prepare(
        Inputs(plan=plan, bench=bench, scene=None, parameters={}, files=Files()), dry=True
    )
    show_problems([each for each in ready.warnings if each not in bench.warnings])
    demands = (
        each for job in ready.program.jobs for each in method_named(job.test.method).demands(job)
    )
    needs = (
        Need(
            span=each.span,
            bandwidth=each.bandwidth,
            detectors=each.detectors,
            zero_span=each.zero_span,
        )
        for each in demands
    )
    return list(dict.fromkeys(needs))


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
