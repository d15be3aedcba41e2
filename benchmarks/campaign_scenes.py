"""The scenes of the verdict campaign. docs/verdicts.md states their range."""

import random
from dataclasses import dataclass, replace

from benchmarks import truth
from benchmarks.chamber import class_b_plan, one_path_bench
from benchmarks.scenes import frequencies, sources
from planrunner_hal.mock.scene import Ambient, Drift, Harmonics, Ripple, Scene, Signal, Supply

KINDS = (
    "cw",
    "harmonics",
    "am",
    "pulsed",
    "intermittent",
    "frequency drift",
    "level drift",
    "noise",
    "impulses",
    "spread spectrum",
)
MODES = ("idle", "traffic")
VOLTAGES = (207, 253)


@dataclass(frozen=True)
class Case:
    plan: object
    bench: object
    scene: Scene
    excess: float  # of the true maximum over the limit
    kind: str  # of the emission that decides
    problem: str  # "ambient", "overload", "noise" or none


def case(seed, *, state_timing=True):
    """One emission within 6 dB of the limit decides; up to four more lie 2 dB to 15 dB under it."""
    draw = random.Random(seed)
    distance = draw.choice((3, 10))
    ripple = draw.choice((None, Ripple(amplitude=draw.uniform(0.5, 2), seed=seed)))
    conditions = draw.choices(("one", "modes", "voltages"), (8, 1, 1))[0]
    problem = draw.choices(("", "ambient", "overload", "noise"), (75, 17, 4, 4))[0]
    kind = KINDS[seed % len(KINDS)]
    over = draw.uniform(-6, 6)

    emitters, centres = [], frequencies(draw, draw.randint(1, 5), apart=8e6)
    for index, frequency in enumerate(centres):
        own_kind = kind if index == 0 else draw.choice(("cw", "cw", "cw", *KINDS))
        count = draw.randint(1, 3) if own_kind == "cw" else 1
        keys = _keys(draw, own_kind, frequency)
        group = sources(draw, off_centre=draw.random() < 0.3, count=count, **keys)
        own_over = over if index == 0 else min(over, 0) - draw.uniform(2, 15)
        emitters.append(truth.placed(group, distance, own_over, ripple))
    emitters = _apart(emitters)
    eut = _timing(emitters) if state_timing else {}
    emitters[0] = _conditional(draw, emitters[0], conditions, eut)

    ambient, bench = _problem(draw, problem, emitters[0][0].frequency, distance)
    scene = Scene(emitters=sum(emitters, ()), ambient=ambient, ripple=ripple)
    plan = class_b_plan(distance, eut=eut, site="oats" if ambient else "sac")
    return Case(plan, bench, scene, over, kind, problem)


def _keys(draw, kind, frequency):
    period = draw.choice((0.5, 1, 2, 5, 10))
    pulses = draw.choice(((1e-3, 1e-4), (1e-2, 1e-3), (2e-2, 5e-3), (0.1, 0.01), (0.1, 0.03)))
    slowly = draw.choice(
        ({"time_constant": draw.uniform(30, 300)}, {"period": draw.uniform(20, 120)})
    )
    hump = frequency * draw.uniform(0.02, 0.3)
    signals = {
        "am": Signal(kind="am", rate=draw.choice((2, 50, 1e3)), depth=draw.choice((30, 60, 90))),
        "pulsed": Signal(kind="pulsed", period=pulses[0], duration=pulses[1]),
        "intermittent": Signal(
            kind="intermittent", period=period, duration=period * draw.choice((0.15, 0.3, 0.6))
        ),
        "noise": Signal(kind="broadband", bandwidth=hump),
        "impulses": Signal(kind="broadband", bandwidth=hump, rate=draw.choice((20, 100, 1000))),
        "spread spectrum": Signal(
            kind="spread-spectrum", spread=draw.choice((0.5, 1, 2)), rate=32e3
        ),
    }
    drifts = {
        "frequency drift": Drift(frequency=draw.uniform(-500e3, 500e3), **slowly),
        "level drift": Drift(level=draw.uniform(1, 6), **slowly),
    }
    keys = {"signal": signals.get(kind, Signal()), "drift": drifts.get(kind)}
    if kind == "frequency drift":
        frequency = min(max(frequency, 31e6), 999e6)
    if kind == "harmonics":
        frequency = draw.choice((25e6, 33.333e6, 48e6, 66.666e6, 125e6))
        highest = draw.randint(5, 15)
        keys["harmonics"] = Harmonics(
            highest=highest, roll_off=draw.uniform(0, 20), odd_only=draw.random() < 0.5
        )
    return {"frequency": frequency, **keys}


def _apart(emitters):
    """Leave out any emission that would add to an earlier one, as the truth takes each alone."""
    kept, taken = [], []
    for group in emitters:
        source = group[0]
        reach = 1e6 + source.signal.bandwidth + source.signal.spread / 100 * source.frequency
        orders = range(1, source.harmonics.highest + 1) if source.harmonics else (1,)
        spans = [(n * source.frequency - reach, n * source.frequency + reach) for n in orders]
        if not any(a < d and c < b for a, b in spans for c, d in taken):
            kept.append(group)
            taken += spans
    return kept


def _timing(emitters):
    """What a lab would state of an EUT whose emissions are on for less than a third of the time."""
    signals = [group[0].signal for group in emitters]
    rare = [each for each in signals if each.period and each.duration < each.period / 3]
    if not rare:
        return {}
    cycle = max(each.period for each in rare)
    duty = min(each.duration / each.period for each in rare)
    return {"cycle_time": f"{cycle:g} s", "shortest_burst": f"{cycle * duty:g} s"}


def _conditional(draw, group, conditions, eut):
    """Make the deciding emission reach its level in only one mode, or at only one voltage."""
    if conditions == "modes":
        eut["modes"] = MODES
        mode = draw.choice(MODES)
        return tuple(replace(source, modes=(mode,)) for source in group)
    if conditions == "voltages":
        eut |= {"rated_voltage": "230 V", "voltages": [f"{each} V" for each in VOLTAGES]}
        supply = Supply(rated=230, change=draw.choice((-3, 3)))
        return tuple(replace(source, erp=source.erp - 3, supply=supply) for source in group)
    return group


def _problem(draw, problem, frequency, distance):
    """The ambients, and the bench if it is not the default one."""
    if problem == "noise":
        loss = {"kind": "attenuator", "value": f"{draw.randint(10, 30)} dB"}
        return (), one_path_bench({"kind": "antenna", "value": "18 dB/m"}, loss)
    if problem == "overload":
        (elsewhere,) = frequencies(draw, 1)
        return (Ambient(frequency=elsewhere, level=draw.uniform(90, 115)),), None
    if problem != "ambient":
        return (), None
    near = min(max(frequency + draw.choice((0, 0, 20e3, -50e3, 150e3)), 30e6), 1e9)
    places = frequencies(draw, draw.randint(0, 2)) + [near] * (draw.random() < 0.7)
    ambients = (
        Ambient(
            frequency=place,
            level=truth.class_b(place, distance) + draw.uniform(-15, 20),
            bandwidth=draw.choice((0, 0, 200e3, 1.5e6)),
        )
        for place in places or [near]
    )
    return tuple(ambients), None
