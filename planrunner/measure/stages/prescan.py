"""The peak prescan of 8.3.2: one rotation at each height, in each polarisation."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planrunner.engine.steps import Context
from planrunner.measure.control.positioners import Look, moves_while_looking, pass_time
from planrunner.measure.control.station import Station
from planrunner.measure.records import Pose, Rotation, TimingCheck
from planrunner.measure.setup.model import Row, Vantage
from planrunner.measure.setup.pacing import prescan_pace
from planrunner.results.levels import Floats
from planrunner_hal.protocols import FrontEnd

_Held = tuple[Floats, Floats, Floats]  # frequencies, max hold, min hold


def prescan(vantage: Vantage, context: Context) -> None:
    checks = context.inputs.all(TimingCheck)
    interval = max(check.interval or 0.0 for check in checks)
    front_end = checks[-1].front_end
    for number, row in enumerate(vantage.rows):
        turn = partial(_rotate, vantage, context, row, front_end, interval)
        front_end = context.item(f"rotation-{number}", Rotation, turn).front_end


def prescan_time(vantage: Vantage) -> float:
    turntable, mast = vantage.job.abilities.turntable, vantage.job.abilities.mast
    looks = [prescan_pace(vantage, row.span).look_time for row in vantage.rows]
    if vantage.azimuths:
        looks = [pass_time(turntable, vantage.azimuths, vantage.azimuth_step, t) for t in looks]
    heights = [row.height for row in vantage.rows if row.height is not None]
    return sum(looks) + float(np.abs(np.diff(heights)).sum()) / mast.speed


def _rotate(
    vantage: Vantage, context: Context, row: Row, front_end: FrontEnd, interval: float
) -> Rotation:
    station = Station(context, vantage, front_end, "scanning")
    pace, step = prescan_pace(vantage, row.span, interval), vantage.azimuth_step
    turntable, sweeps = context.rig.turntable.abilities, 0
    turning = moves_while_looking(turntable, step, pace.look_time)
    slack = min(0.8 * (step / turntable.speed - pace.look_time), pace.sweep_time / 2)

    def look() -> _Held:
        nonlocal sweeps
        levels = []
        for trace in station.meter.sweeps(pace.sweep, pace.hold):
            levels.append(trace.levels)
        sweeps += len(levels)
        if turning:
            station.meter.pause(slack)
        return trace.frequencies, np.max(levels, axis=0), np.min(levels, axis=0)

    pose = Pose(None, row.height, row.polarisation)
    looks = station.motion.scan("azimuth", pose, step, look, pace.look_time)
    return Rotation(
        vantage=vantage.key,
        polarisation=row.polarisation,
        height=row.height,
        span=row.span,
        front_end=station.meter.front_end,
        overloaded=station.meter.overloaded,
        traces=context.save("prescan", _arrays(looks, held=sweeps >= 3 * len(looks))),
        sweeps=sweeps,
        dwell=pace.sweep.dwell,
        sweep_time=pace.sweep_time,
        hold=pace.hold,
    )


def _arrays(looks: Sequence[Look[_Held]], *, held: bool) -> Mapping[str, NDArray[Any]]:
    highs = np.array([look.value[1] for look in looks], dtype=np.float32)
    lows = np.array([look.value[2] for look in looks], dtype=np.float32)
    if not held and len(looks) >= 3:
        lows = np.minimum(np.minimum(lows[:-2], lows[1:-1]), lows[2:])
    return {
        "frequencies": looks[0].value[0],
        "levels": np.rint(highs * 100).astype(np.int16),
        "azimuths": np.array([(look.began, look.ended) for look in looks]),
        "steady": lows.max(axis=0),
    }
