"""`planrunner simulate`: serve simulated instruments on loopback until told to stop."""

import re
import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import click

from planrunner.cli.options import FILE, PATH
from planrunner.cli.output import show_problems
from planrunner.documents.load import load_plan
from planrunner.documents.scene import load_scene
from planrunner.mocks.default_scene import scene_for
from planrunner.mocks.simulation import simulate, simulated_rig
from planrunner.resources import PLANS
from planrunner.runs.files import JOURNAL
from planrunner.runs.folder import StoredRun
from planrunner.units import UnitError, parse_quantity
from planrunner_hal.mock.scene import Scene
from planrunner_hal.simulator.dialects.sources import MOST_VOLTS
from planrunner_hal.simulator.faults import Fault, FaultKind
from planrunner_hal.simulator.lab import POSITIONERS, RECEIVERS, SWITCH_PORTS, TRANSPORTS, Lineup
from planrunner_hal.terms import Site, Span

_EXAMPLE = PLANS / "class-b-3m.yaml"
_VICTIMS = {
    **dict.fromkeys((FaultKind.FILLER, FaultKind.STALE), ("receiver",)),
    **dict.fromkeys((FaultKind.STALL, FaultKind.MISS), ("turntable", "mast")),
}


class Amount(click.ParamType):  # type: ignore[type-arg]
    """A number within bounds. It may carry a unit of its dimension."""

    name = "amount"

    def __init__(self, within: Span, dimension: str = "", unit: str = "") -> None:
        self._within, self._dimension, self._unit = within, dimension, unit

    def convert(
        self, value: str | float, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            amount = float(value)
        except ValueError:
            if not self._dimension:
                self.fail(f"{value!r} is not a number.")
            try:
                amount = parse_quantity(str(value), self._dimension)
            except UnitError as error:
                self.fail(f"{error.message}. {error.mend}")
        if amount not in self._within:
            bounds = f"{self._within.start:g} to {self._within.stop:g} {self._unit}".strip()
            self.fail(f"{value!r} is not from {bounds}.")
        return amount


def _scene(path: Path) -> Scene:
    """A run folder keeps a scene's patterns under other names, which its journal knows."""
    path = path.resolve()
    if (path.parent.parent / JOURNAL).is_file():
        stored = StoredRun(path.parent.parent)
        copies = {stored.store.place(copy.path): copy.route for copy in stored.history.start.inputs}
        if copies.get(path) == ("scene",) and (scene := stored.inputs(with_scene=True).scene):
            return scene
    return load_scene(path)


def _fault(text: str, roles: tuple[str, ...]) -> Fault:
    found = re.fullmatch(r"([a-z]+):([a-z]+)(?::([1-9][0-9]{0,8}))?", text.lower())
    if not found or found[1] not in tuple(FaultKind):
        fix = f"Write KIND:ROLE or KIND:ROLE:N, where KIND is one of {', '.join(FaultKind)}."
        raise click.BadParameter(f"{text!r} is not a fault. {fix}", param_hint="--fault")
    kind = FaultKind(found[1])
    if found[2] not in (victims := _VICTIMS.get(kind, roles)):
        message = (
            f"{text!r} names no instrument that can have this fault. Use one of: "
            f"{', '.join(victims)}."
        )
        raise click.BadParameter(message, param_hint="--fault")
    return Fault(kind, found[2], int(found[3] or 1))


@contextmanager
def _until_stopped() -> Iterator[None]:
    """Ctrl-C and SIGTERM are how a server ends, even one that a shell put in the background."""
    with ExitStack() as restore, suppress(KeyboardInterrupt):
        for number in (signal.SIGINT, signal.SIGTERM):
            before = signal.signal(number, signal.default_int_handler)
            restore.callback(signal.signal, number, before)
        yield


@click.command(context_settings={"show_default": True})
@click.option(
    "--write-bench",
    "bench_file",
    type=FILE,
    required=True,
    help="Where to write the bench, once the instruments are listening.",
)
@click.option(
    "--scene",
    "scene_file",
    type=PATH,
    metavar="FILE",
    help="What the EUT emits.  [default: a few emissions 3 dB under class B at 3 m]",
)
@click.option(
    "--speed",
    type=Amount(Span(1, 100_000)),
    default="1",
    metavar="N",
    help="How many times faster than real time to run.",
)
@click.option(
    "--receiver",
    type=click.Choice(list(RECEIVERS)),
    default=Lineup.receiver,
    help="The receiver's family.",
)
@click.option(
    "--transport",
    type=click.Choice(list(TRANSPORTS)),
    default=Lineup.transport,
    help="The receiver's network protocol.",
)
@click.option(
    "--positioner",
    type=click.Choice(POSITIONERS),
    default=Lineup.positioner,
    help="The controller of the turntable and the mast.",
)
@click.option(
    "--switch", type=click.Choice(list(SWITCH_PORTS)), help="Change paths through this RF switch."
)
@click.option(
    "--supply",
    type=Amount(Span(0.1, MOST_VOLTS), "voltage", "V"),
    metavar="VOLTAGE",
    help="Feed the EUT from a SCPI supply, at this voltage. It can't set the EUT's mode.",
)
@click.option(
    "--site",
    type=click.Choice([site.value for site in Site]),
    default=Site.SAC.value,
    help="The site, until a plan sets up its own.",
)
@click.option(
    "--distance",
    type=Amount(Span(0.1, 1000), "length", "m"),
    default="3 m",
    metavar="LENGTH",
    help="The antenna's distance, until a plan sets up its own.",
)
@click.option("--seed", type=int, default=0, metavar="N", help="The seed of the noise.")
@click.option(
    "--fault",
    "faults",
    multiple=True,
    metavar="KIND:ROLE[:N]",
    help=(
        "Cause a fault in an instrument's Nth reply (drop, late, garble, mute), measurement "
        "(filler, stale) or move (stall, miss), as in drop:receiver:200. May be repeated."
    ),
)
def command(
    bench_file: Path,
    scene_file: Path | None,
    speed: float,
    receiver: str,
    transport: str,
    positioner: str,
    switch: str | None,
    supply: float | None,
    site: str,
    distance: float,
    seed: int,
    faults: tuple[str, ...],
) -> None:
    """Start simulated instruments on this computer (127.0.0.1), until Ctrl-C.

    They accept their makers' commands, so `run` uses the real drivers with them. The bench
    runs any plan unattended, and its results are marked SIMULATED.
    """
    lineup = Lineup(
        receiver=receiver,
        transport=transport,
        positioner=positioner,
        switch=switch,
        supply=supply,
        speed=speed,
    )
    lineup = replace(lineup, faults=tuple(_fault(text, tuple(lineup.drivers)) for text in faults))
    scene = _scene(scene_file) if scene_file else scene_for(load_plan(_EXAMPLE))
    show_problems(scene.warnings)
    rig = simulated_rig(scene, lineup, seed=seed, site=Site(site), distance=distance)
    with _until_stopped(), simulate(rig, lineup, bench_file) as addresses:
        click.echo(f"SIMULATED instruments, at {speed:g} times real time:")
        for role, driver in lineup.drivers.items():
            click.echo(f"  {role:<10} {driver:<17} {addresses[role]}")
        click.echo(f"Wrote {bench_file}. Give it to `planrunner run` as --bench. Ctrl-C stops.")
        while True:
            time.sleep(1)
    click.echo("Stopped.")
