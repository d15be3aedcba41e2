"""The scenes of the verdict campaign."""

import math
import random
from dataclasses import dataclass, replace

from benchmarks import truth
from benchmarks.chamber import class_b_plan, one_path_bench
from benchmarks.full_wave.workload import microwave_workload, patterned, wire_fields
from benchmarks.scenes import frequencies, sources
from planrunner_hal.mock.scene import Ambient, Drift, Harmonics, Ripple, Scene, Signal, Supply
from planrunner_hal.terms import Polarisation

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
FEATURES = {  # and the share of scenes that has each
    "full-wave pattern": 0.4,
    "overlap": 0.2,
    "intermittent ambient": 0.5,  # of those with an ambient
    "jitter": 0.15,
    "duty of 1%": 0.04,
    "1 to 6 GHz": 0.08,
}
MODES = ("idle", "traffic")
VOLTAGES = (207, 253)


@dataclass(frozen=True)
class Case:
    plan: object
    bench: object
    scene: Scene
    excess: float  # of the true maximum over the limit, at least
    most: float  # and at most, where emissions overlap, jitter or lie beside a step
    kind: str  # of the emission that decides
    problem: str  # "ambient", "overload", "noise" or none
    features: tuple[str, ...] = ()


def case(seed, *, state_timing=True, plain=False, excess=None):
    """One emission within 6 dB of the limit decides; up to four more lie 2 dB to 15 dB under it.

    A plain scene has none of the `FEATURES`. An `excess` sets the deciding emission's level.
    """
    draw, extra = random.Random(seed), random.Random(f"features {seed}")
    features = (
        () if plain else tuple(name for name, share in FEATURES.items() if extra.random() < share)
    )
    if "1 to 6 GHz" in features:
        return _microwave(seed, draw, excess)
    distance = draw.choice((3, 10))
    ripple = draw.choice((None, Ripple(amplitude=draw.uniform(0.5, 2), seed=seed)))
    conditions = draw.choices(("one", "modes", "voltages"), (8, 1, 1))[0]
    problem = draw.choices(("", "ambient", "overload", "noise"), (75, 17, 4, 4))[0]
    kind = "pulsed" if "duty of 1%" in features else KINDS[seed % len(KINDS)]
    if kind == "harmonics":  # its own frequency may lie under the range
        features = tuple(each for each in features if each != "overlap")
    eut, fields = {}, ()
    if "full-wave pattern" in features:
        distance, ripple = (3, 10)[seed % 2], None
        eut, fields = wire_fields(seed)
    over = _level(draw, excess)

    emitters, centres = [], frequencies(draw, draw.randint(1, 5), apart=8e6)
    for index, frequency in enumerate(centres):
        own_kind = kind if index == 0 else draw.choice(("cw", "cw", "cw", *KINDS))
        count = draw.randint(1, 3) if own_kind == "cw" else 1
        keys = _keys(draw, own_kind, frequency)
        group = sources(draw, off_centre=draw.random() < 0.3, count=count, **keys)
        if index == 0 and "duty of 1%" in features:
            period = extra.choice(
                (0.01, 0.02, 0.1, 1.0)
            )  # the truth needs pulses that fill the filter
            group = (
                replace(
                    group[0], signal=Signal(kind="pulsed", period=period, duration=period / 100)
                ),
            )
        if "jitter" in features and own_kind == "cw":
            group = (replace(group[0], jitter=extra.uniform(0.3, 1)),)
        if fields and not group[0].harmonics:
            group = (patterned(group[0], fields),)
        own_over = over if index == 0 else min(over, 0) - draw.uniform(2, 15)
        emitters.append(truth.placed(group, distance, own_over, ripple))
    emitters = _apart(emitters)
    least, most = over - emitters[0][0].jitter, over
    if "overlap" in features:
        other, other_over = _beneath(extra, emitters[0][0], distance, over, ripple, fields)
        emitters.append(other)
        shares = [(group[0], truth.excess(group, distance, ripple)) for group in emitters[1:-1]]
        most = truth.together([(emitters[0][0], over), (other[0], other_over), *shares])
    most = max(most, *(truth.at_the_step(group, distance, ripple) for group in emitters))
    eut = eut | (_timing(emitters) if state_timing else {})
    emitters[0] = _conditional(draw, emitters[0], conditions, eut)

    ambient, bench = _problem(draw, problem, emitters[0][0].frequency, distance)
    if "intermittent ambient" in features and problem == "ambient":
        period = extra.choice((0.5, 2, 10))
        signal = Signal(
            kind="intermittent", period=period, duration=period * extra.uniform(0.1, 0.6)
        )
        ambient = tuple(
            replace(each, signal=signal, polarisation=extra.choice((None, *Polarisation)))
            for each in ambient
        )
    keys = {}
    if "duty of 1%" in features:  # a whole band would take the prescan hours
        centre = emitters[0][0].frequency
        keys["range"] = {
            "from": f"{max(centre - 5e6, 30e6):.0f} Hz",
            "to": f"{min(centre + 5e6, 1e9):.0f} Hz",
        }
    scene = Scene(emitters=sum(emitters, ()), ambient=ambient, ripple=ripple)
    plan = class_b_plan(distance, eut=eut, site="oats" if ambient else "sac", **keys)
    shown = tuple(f for f in features if f != "intermittent ambient" or problem == "ambient")
    return Case(plan, bench, scene, least, most, kind, problem, shown)


def _level(draw, excess):
    drawn = draw.uniform(-6, 6)  # in any case, so that the rest of the scene stays the same
    return drawn if excess is None else excess


def _microwave(seed, draw, excess):
    """Carriers and quick pulses from a leaky box, against the average and the peak limit."""
    over, count = _level(draw, excess), draw.randint(1, 5)
    overs = [over, *(min(over, 0) - draw.uniform(2, 15) for _ in range(count - 1))]
    load, emitters = microwave_workload(seed, overs), []
    for source in load.scene.emitters:
        if duty := draw.choice((0, 0, 0.05, 0.2, 0.5)):
            # The average is lower by the duty. The peak's limit is 20 dB over the average's.
            signal = Signal(kind="pulsed", period=1e-3, duration=1e-3 * duty)
            source = truth.louder(replace(source, signal=signal), -20 * math.log10(max(duty, 0.1)))
        emitters.append(source)
    plan, kind = class_b_plan(3, **load.keys), emitters[0].signal.kind
    return Case(plan, None, Scene(emitters=tuple(emitters)), over, over, kind, "", ("1 to 6 GHz",))


def _beneath(draw, source, distance, over, ripple, fields):
    """A weaker emission of another pattern at the same frequency, and its excess."""
    kind = draw.choice(("cw", "noise", "impulses", "pulsed", "spread spectrum"))
    keys = _keys(draw, kind, source.frequency)
    group = sources(draw, count=1, **keys)
    own_over = min(over, 0) - draw.uniform(1, 12)
    return truth.placed(
        [patterned(group[0], fields)] if fields else group, distance, own_over, ripple
    ), own_over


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
        return tuple(replace(truth.louder(source, -3), supply=supply) for source in group)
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
