"""The mock twin of a bench: the same chains and abilities, measuring a scene."""

import math
from pathlib import Path

from planrunner.documents.bench import Bench, Element, SignalPath
from planrunner.documents.plan import Plan
from planrunner.documents.scene_fit import misfits
from planrunner.labfiles.curve import Curve
from planrunner.problems import InputError, Problem, Severity, did_you_mean
from planrunner.units import format_frequency
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.mock.chain import Chain, Part, Table
from planrunner_hal.mock.faults import Fault, spoilt
from planrunner_hal.mock.loops import IMPEDANCE
from planrunner_hal.mock.rig import MockRig, mock_rig
from planrunner_hal.mock.scene import Scene
from planrunner_hal.registry import declared

DEFAULT_BENCH = Path(__file__).parent / "default_bench" / "bench.yaml"


def mock_twin(
    bench: Bench,
    scene: Scene,
    *,
    seed: int,
    start_time: float = 0.0,
    abilities: RigAbilities | None = None,
) -> MockRig:
    """Opens nothing. The abilities are those that the bench's drivers declare, unless given."""
    places = [_place_of(fault, bench) for fault in scene.faults]
    chains = [_chain(path, list(zip(places, scene.faults, strict=True))) for path in bench.paths]
    abilities = abilities or declared(bench.specs)
    latencies = {role: each.latency for role, each in bench.instruments.items()}
    return mock_rig(scene, chains, abilities, seed=seed, start_time=start_time, latencies=latencies)


def check_scene(scene: Scene, plan: Plan) -> list[Problem]:
    """Its warnings, its misfits, and each emitter that waits for a mode or layout in vain."""
    conditions = [condition for test in plan.tests for condition in plan.conditions(test)]
    modes = list(dict.fromkeys(each.mode for each in conditions if each.mode))
    layouts = list(dict.fromkeys(each.layout for each in conditions if each.layout))
    return [*scene.warnings, *misfits(scene, plan)] + [
        Problem(
            f"the scene's emitter at {format_frequency(emitter.frequency)} names the {what} "
            f"{name!r}, which the plan doesn't measure",
            did_you_mean(name, known),
            severity=Severity.WARNING,
        )
        for emitter in scene.emitters
        for what, named, known in (
            ("mode", emitter.modes, modes),
            ("layout", emitter.layouts, layouts),
        )
        for name in named
        if known and name not in known
    ]


def _place_of(fault: Fault, bench: Bench) -> tuple[str, int]:
    """The path and the place in its chain. A fault that went nowhere would prove nothing."""
    paths = {path.id: path.chain for path in bench.paths}
    found = [
        index
        for index, each in enumerate(paths.get(fault.path, ()))
        if each.kind == fault.kind and fault.name in ("", each.name, each.serial)
    ]
    if len(found) == 1:
        return fault.path, found[0]
    message = f"the path {fault.path!r} has {len(found) or 'no'} such {fault.kind}s for this fault"
    fix = "Check its `kind`. Among several, give the `name` or serial number of one as `name`."
    if fault.path not in paths:
        message, fix = f"the bench has no path {fault.path!r}", did_you_mean(fault.path, paths)
    raise InputError(Problem(message, fix, fault.source and fault.source.at()))


def _chain(path: SignalPath, faults: list[tuple[tuple[str, int], Fault]]) -> Chain:
    setback = None
    if centre := path.transducer.phase_centre:
        setback = _table(centre.centre_to_tip, less=centre.reference_to_tip)
    return Chain(
        id=path.id,
        span=path.range,
        parts=[
            spoilt(_part(element), [fault for at, fault in faults if at == (path.id, index)])
            for index, element in enumerate(path.chain)
        ],
        port=path.switch,
        phase_centre=setback,
        loop=path.loop,
    )


def _part(element: Element) -> Part:
    # The mock states a magnetic field as the electric field of a plane wave that has it.
    less = -20 * math.log10(IMPEDANCE) if element.unit == "dBS/m" else 0.0
    return Part(element.kind, {key: _table(curve, less) for key, curve in element.curves.items()})


def _table(curve: Curve, less: float = 0.0) -> Table:
    values = [value - less for value in curve.values]
    return Table(curve.frequencies, values, logarithmic=curve.interpolation == "log")
