"""`planrunner evaluate`: evaluate imported traces, or re-evaluate a stored run."""

from pathlib import Path
from typing import Any

import click

from planrunner.cli.closing import finish
from planrunner.cli.file_options import file_options
from planrunner.cli.options import PATH, format_option, plan_options
from planrunner.documents.scalars import match_keyword
from planrunner.labfiles.hints import Hints
from planrunner.runs.derived import store_imported
from planrunner.runs.folder import Run
from planrunner.runs.inputs import Inputs, load_inputs
from planrunner.runs.intake import NO_BENCH, Circumstances, Import
from planrunner.runs.reevaluate import reevaluate
from planrunner.units import UnitError, parse_quantity
from planrunner_hal.terms import Detector, Polarisation


def _hertz(_context: click.Context, _option: click.Parameter, text: str | None) -> float | None:
    try:
        hertz = None if text is None else parse_quantity(text, "frequency")
    except UnitError as error:
        raise click.BadParameter(f"{error.message}. {error.mend}") from None
    if hertz is not None and hertz <= 0:
        raise click.BadParameter("it must be above 0 Hz.")
    return hertz


class _Keyword(click.Choice[str]):
    """Takes the spellings that a document does, such as QP and H."""

    def normalize_choice(self, choice: object, ctx: click.Context | None) -> str:
        return match_keyword(str(choice), self.choices) or str(choice)


def _no_limit(_context: click.Context, _option: click.Parameter, name: str | None) -> None:
    if name is not None:
        raise click.UsageError(
            f"Write `limit: {name}` in a copy of the plan, and give it as --plan."
        )


@click.command()
@click.argument("sources", metavar="TRACE... | FOLDER", nargs=-1, required=True, type=PATH)
@click.option("--plan", type=PATH, help="The plan that gives the range and the limit.")
@click.option("--bench", type=PATH, help="The bench whose tables correct the readings.")
@click.option("--out", type=PATH, help="The new run folder.")
@click.option("--limit", hidden=True, expose_value=False, callback=_no_limit)
@plan_options
@click.option("--test", metavar="ID", help="The test that the traces belong to.")
@click.option("--path", metavar="ID", help="The signal path that the traces were measured through.")
@click.option("--detector", type=_Keyword([*map(str, Detector)]))
@click.option("--bandwidth", metavar="FREQUENCY", callback=_hertz, help="Such as 120kHz.")
@click.option("--polarisation", "--polarization", type=_Keyword([*map(str, Polarisation)]))
@file_options
@format_option("text", "json")
def command(
    sources: tuple[Path, ...],
    plan: Path | None,
    bench: Path | None,
    out: Path | None,
    parameters: dict[str, Any],
    product: Path | None,
    output_format: str,
    **about_traces: Any,
) -> None:
    """Compare traces from an analyser with a plan's limit, or re-evaluate a stored run.

    Traces can show a failure, but never a pass. The flags from --test on are for what their files
    don't state. A run FOLDER is judged under another --plan, --bench or both, into a new folder.
    """
    if len(sources) == 1 and sources[0].is_dir():
        if stray := [name for name, value in about_traces.items() if value is not None]:
            raise click.UsageError(f"--{stray[0].replace('_', '-')} is for traces, not for a run.")
        run = reevaluate(
            sources[0], out, plan=plan, bench=bench, parameters=parameters, product=product
        )
    elif plan is None:
        raise click.UsageError("Traces need --plan PLAN, which gives the range and the limit.")
    else:
        inputs = load_inputs(plan, bench or NO_BENCH, parameters=parameters, product=product)
        run = _import(sources, inputs, out, has_bench=bench is not None, **about_traces)
    finish(run, output_format)


def _import(
    sources: tuple[Path, ...],
    inputs: Inputs,
    out: Path | None,
    *,
    has_bench: bool,
    test: str | None,
    path: str | None,
    detector: str | None,
    bandwidth: float | None,
    polarisation: str | None,
    **hints: Any,
) -> Run:
    files = [inputs.files.open(each, f"trace-{number}") for number, each in enumerate(sources, 1)]
    given = Circumstances(
        test=test,
        path=path,
        detector=Detector(detector) if detector else None,
        bandwidth=bandwidth,
        polarisation=Polarisation(polarisation) if polarisation else None,
    )
    found = Import(files, inputs.plan, inputs.bench if has_bench else None, Hints(**hints), given)
    warnings = (*inputs.plan.warnings, *inputs.bench.warnings, *found.warnings)
    return store_imported(inputs, out, found.collect, warnings)
