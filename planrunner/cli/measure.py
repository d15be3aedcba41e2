"""`planrunner measure`: one corrected reading."""

from pathlib import Path
from typing import Any

import click
import msgspec
from msgspec.structs import replace

from planrunner.cli.options import PATH, Quantity, format_option, plan_options
from planrunner.cli.output import say, show_problems
from planrunner.cli.run_options import reaching_instruments, scene_option
from planrunner.documents.load import load_bench
from planrunner.documents.scene import load_scene
from planrunner.engine.signals import Signals
from planrunner.labfiles.files import Files
from planrunner.measure.stages.panel import Place, first_dial
from planrunner.report import wording
from planrunner.report.content.finals import rows_of
from planrunner.report.emissions import deciding, emissions
from planrunner.report.model import SIMULATED
from planrunner.runs.inputs import Inputs, load_inputs
from planrunner.runs.spot_reading import NO_PLAN, SpotReading, cautions, read_once, setup_at
from planrunner.text import one_line
from planrunner_hal.terms import Detector, Polarisation


@click.command()
@click.option("--bench", type=PATH, required=True, help="The instruments to measure with.")
@click.option("--frequency", type=Quantity("frequency"), required=True, help="Such as 125MHz.")
@click.option(
    "--azimuth", type=Quantity("angle", "deg"), help="First turn the turntable to this angle."
)
@click.option(
    "--height", type=Quantity("length", "m"), help="First move the antenna to this height."
)
@click.option(
    "--polarisation",
    type=click.Choice(["horizontal", "vertical", "h", "v"], case_sensitive=False),
    help="First turn the antenna to this polarisation.",
)
@click.option(
    "--detector",
    type=click.Choice([each.value for each in Detector], case_sensitive=False),
    help="By default the limit's detector. With no plan, quasi-peak up to 1 GHz and peak above.",
)
@click.option("--dwell", type=Quantity("time", "s"), default="1 s", show_default=True)
@click.option(
    "--path",
    metavar="ID",
    help="The signal path that is connected, if several cover the frequency.",
)
@click.option(
    "--plan", type=PATH, help="Take the limit and the receiver's settings from this plan."
)
@click.option("--mode", help="Put the EUT in this mode first.")
@scene_option
@plan_options
@format_option("text", "json")
def command(
    frequency: float,
    azimuth: float | None,
    height: float | None,
    polarisation: str | None,
    detector: str | None,
    dwell: float,
    path: str | None,
    mode: str | None,
    output_format: str,
    **documents: Any,
) -> None:
    """Take one reading, and correct it by the bench's tables.

    An axis that is not named stays where it is. A reading has no verdict, so it exits with 0.
    """
    if not 0 < dwell <= 3600:
        raise click.BadParameter("Give a time from 1 ms to 1 h.", param_hint="--dwell")
    inputs = _load(**documents)
    setup = setup_at(inputs, frequency, path, mode)
    show_problems(
        (*inputs.plan.warnings, *inputs.bench.warnings, *cautions(inputs, setup, frequency))
    )
    dial = first_dial(setup, frequency)
    dial = replace(dial, detector=Detector(detector)) if detector else dial
    side = next((e for e in Polarisation if polarisation and e.startswith(polarisation)), None)
    place = Place(azimuth=azimuth, height=height, polarisation=side)
    with Signals() as signals, reaching_instruments(moves=True):
        reading = read_once(inputs, setup, dial, place, dwell, signals)
    for warning in reading.warnings:
        say(one_line(f"warning: {warning}"), err=True)
    if output_format == "text":
        say(_as_text(reading, wording.limit_titles(setup.job.test)))
        return
    row = deciding([each for each in reading.rows if each.detector == detector] or reading.rows)
    keys = {**msgspec.to_builtins(row), "simulated": reading.simulated}
    say(msgspec.json.format(msgspec.json.encode(keys)).decode())


def _load(plan: Path | None, bench: Path, scene: Path | None, **values: Any) -> Inputs:
    if plan:
        return load_inputs(plan, bench, scene, **values)
    if any(values.values()):
        raise click.UsageError("--set and --product give values to a plan. Name it with --plan.")
    loaded = load_scene(scene) if scene else None
    read = load_bench(bench, files=(files := Files()))
    return Inputs(plan=NO_PLAN, bench=read, scene=loaded, parameters={}, files=files)


def _as_text(reading: SpotReading, titles: dict[str, str]) -> str:
    mark = f" ({SIMULATED})" if reading.simulated else ""
    lines: list[str] = []
    for _, row, finals in rows_of(emissions(reading.rows)):
        terms = "".join(f", {term.name} {wording.signed(term.db)} dB" for term in row.terms)
        lines += (one_line(wording.reading(each, titles) + mark) for each in finals)
        lines.append(
            "  " + one_line(f"Path '{row.path}': {wording.number(row.reading_dbuv)} dBµV{terms}")
        )
    return "\n".join([*lines, *map(one_line, reading.rows[0].notes)])
