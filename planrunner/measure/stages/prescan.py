"""The peak prescan of 8.3.2: one rotation at each height, in each polarisation."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from planrunner.engine.steps import Context
from planrunner.measure.control.positioners import PlacedReading, moves_while_reading, pass_time
from planrunner.measure.control.station import Station
from planrunner.measure.records import Observation, Position, Rotation, TimingCheck
from planrunner.measure.search import adaptive
from planrunner.measure.search.adaptive.moves import Delays, measure_delays
from planrunner.measure.setup.model import Row, Setup
from planrunner.measure.setup.pacing import Pace, prescan_pace
from planrunner.measure.stages.strategy import strategy_of
from planrunner.results.levels import Floats
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.protocols import FrontEnd

R = TypeVar("R", bound=Rotation)

_LEEWAY = 1.5
# Of a step's time. With no pause, sweeps keep step with impulses, which then pass for lines.
_LEAST_PAUSE = 0.04

_Held = tuple[Floats, Floats, Floats]  # frequencies, max hold, min hold


class Replies(Observation, frozen=True, kw_only=True, tag="replies"):
    """How slowly the bench answers, for the time left."""

    delays: Delays


def prescan(setup: Setup, context: Context) -> None:
    checks = context.inputs.all(TimingCheck)
    interval = max(check.interval or 0.0 for check in checks)
    front_end = checks[-1].front_end
    for number, row in enumerate(setup.rows):
        pace = prescan_pace(setup, row.span, interval)
        turn = partial(rotate, setup, context, row, front_end, pace, Rotation)
        front_end = context.item(f"rotation-{number}", Rotation, turn).front_end
    if strategy_of(setup) is adaptive and not setup.again:
        station = partial(Station, context, setup, front_end, "timing the replies")
        context.item(
            "replies", Replies, lambda: Replies(setup=setup.key, delays=measure_delays(station()))
        )


def prescan_time(setup: Setup) -> float:
    turntable, mast = setup.job.abilities.turntable, setup.job.abilities.mast
    readings = [prescan_pace(setup, row.span).reading_time for row in setup.rows]
    if setup.azimuths:
        readings = [pass_time(turntable, setup.azimuths, setup.azimuth_step, t) for t in readings]
    heights = [row.height for row in setup.rows if row.height is not None]
    return sum(readings) + float(np.abs(np.diff(heights)).sum()) / mast.speed


def rotate(
    setup: Setup, context: Context, row: Row, front_end: FrontEnd, pace: Pace, kind: type[R]
) -> R:
    station, step = Station(context, setup, front_end, "scanning"), setup.azimuth_step
    turntable, sweeps = context.rig.turntable.abilities, 0
    turning = moves_while_reading(turntable, step, pace.reading_time)
    clock, due, step_time = context.rig.clock, -math.inf, step / turntable.speed

    def read() -> _Held:
        nonlocal sweeps, due
        late = max(clock.now() - due, 0.0) if sweeps else 0.0  # by slow replies, since the last one
        if pace.cycle:
            station.receiver.wait_for_another_phase(pace.cycle)
        began = clock.now()
        levels = []
        for trace in station.receiver.sweeps(pace.sweep, pace.hold):
            levels.append(trace.levels)
        sweeps += len(levels)
        pause = _LEAST_PAUSE * step_time
        if turning:
            pause = max(pause, 0.8 * (step_time - (clock.now() - began) - late))
        station.receiver.pause(min(pause, pace.sweep_time / 2))
        due = clock.now()
        return trace.frequencies, np.max(levels, axis=0), np.min(levels, axis=0)

    # The step is the standard's above 1 GHz. Below, the allowance follows the steps as they were.
    firm = setup.job.test.prescan.azimuth_step or MICROWAVE.covers(setup.span)
    leeway = 1.0 if firm else _LEEWAY
    position = Position(None, row.height, row.polarisation)
    readings = station.positioners.scan("azimuth", position, step, read, pace.reading_time, leeway)
    return kind(
        setup=setup.key,
        polarisation=row.polarisation,
        height=row.height,
        span=row.span,
        front_end=station.receiver.front_end,
        overloaded=station.receiver.overloaded,
        traces=context.save("prescan", _arrays(readings, held=sweeps >= 3 * len(readings))),
        sweeps=sweeps,
        dwell=pace.sweep.dwell,
        sweep_time=pace.sweep_time,
        hold=pace.hold,
        speed=setup.job.abilities.turntable.speed,
        by_hand=station.positioners.hands.guides("azimuth"),
    )


def _arrays(readings: Sequence[PlacedReading[_Held]], *, held: bool) -> Mapping[str, NDArray[Any]]:
    highs = np.array([read.value[1] for read in readings], dtype=np.float32)
    lows = np.array([read.value[2] for read in readings], dtype=np.float32)
    if not held and len(readings) >= 3:
        lows = np.minimum(np.minimum(lows[:-2], lows[1:-1]), lows[2:])
    return {
        "frequencies": readings[0].value[0],
        "levels": np.rint(highs * 100).astype(np.int16),
        "azimuths": np.array([(read.began, read.ended) for read in readings]),
        "steady": lows.max(axis=0),
    }
