"""After a long break nothing vouches for the set-up, so it is confirmed and a known emission is
read again. The levels of both parts of the run are then known to belong together."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from planrunner.engine import events
from planrunner.engine.history import History
from planrunner.engine.journal import Journal
from planrunner.engine.steps import Context, LabState, Step
from planrunner.engine.traces import unpack
from planrunner.measure.analysis.noise import noise_threshold
from planrunner.measure.records import AmbientBand, Measurement, Position, Rotation
from planrunner.program.compile import Program
from planrunner.standard.bands import band_of
from planrunner.units import format_frequency
from planrunner_hal.errors import AbortedError
from planrunner_hal.protocols import FrontEnd, Tuning
from planrunner_hal.terms import Detector

LONG = timedelta(hours=4)  # half a shift: long enough for someone else to have used the site

_STAGE = "resume-check"
_CLEAR_OF_NOISE = 10.0  # dB
# An undisturbed set-up repeats a final well within the uncertainty of annex C. A prescan's level
# was taken on the move, and may be half a step of the table off.
_FINAL_TOLERANCE, _PRESCAN_TOLERANCE = 3.0, 6.0
_DWELL = 1.0


@dataclass(frozen=True, order=True, kw_only=True)
class _Known:
    """A steady emission that the journal holds. The better one to read again is the greater."""

    still_in_use: bool  # its arrangement
    is_final: bool
    over_noise: float
    state: LabState = field(compare=False)
    tuning: Tuning = field(compare=False)
    position: Position = field(compare=False)
    reading: float = field(compare=False)


def checks_after_a_break(program: Program, journal: Journal) -> list[Step]:
    """The step that must come first, if one must. The journal ends with this part's first line."""
    history = journal.history
    pause = _unchecked_break(history)
    left = [step for step in program.steps if step.state and step.id not in history.finished]
    if not (pause and left and history.arrangements):
        return []
    known = max(_known_emissions(program, journal, left), default=None)
    tests = tuple(dict.fromkeys(step.test for step in left))
    return [
        Step(
            id=f"{_STAGE}/{len(history.openings)}",
            test=left[0].test,
            stage=_STAGE,
            title="Check of the set-up after a long break",
            action=partial(_check, journal, pause, known, tests),
        )
    ]


def _unchecked_break(history: History) -> timedelta | None:
    """The longest since the last check. One that was itself cut short doesn't count."""
    longest, last = timedelta(), datetime.fromisoformat(history.start.at)
    for event in history.events:
        if isinstance(event, events.StepFinished) and event.step.startswith(f"{_STAGE}/"):
            longest = timedelta()
        if at := getattr(event, "at", ""):
            if isinstance(event, events.Resumed):
                longest = max(longest, datetime.fromisoformat(at) - last)
            last = datetime.fromisoformat(at)
    return longest if longest > LONG else None


def _known_emissions(program: Program, journal: Journal, left: list[Step]) -> Iterator[_Known]:
    history = journal.history
    in_use = {step.state.arrangement for step in left if step.state}
    asked = {test.id: test.receiver.bandwidth for test in program.plan.tests}
    # An ambient says nothing about the EUT's place, and its level has its own changes.
    ambients = history.records([step.id for step in program.steps], AmbientBand)
    for step in (each for each in program.steps if each.state):
        assert step.state
        known = partial(_Known, state=step.state, still_in_use=step.state.arrangement in in_use)
        for final in history.records([step.id], Measurement):
            reading = final.readings[Detector.PEAK]
            sound = final.signal_type == "steady" and not final.flag and final.under is None
            if (
                sound
                and not final.ambient_band(ambients)
                and reading > final.threshold + _CLEAR_OF_NOISE
            ):
                yield known(
                    is_final=True,
                    over_noise=reading - final.threshold,
                    tuning=_tuning(final.frequency, final.bandwidth, final.front_end),
                    position=final.position,
                    reading=reading,
                )
        for turn in history.records([step.id], Rotation):
            arrays = unpack(journal.store[turn.traces.path])
            over = arrays["steady"] - noise_threshold(arrays["levels"].max(axis=0) / 100)
            at = arrays["frequencies"]
            for ambient in ambients:
                over[(at >= ambient.span.start) & (at <= ambient.span.stop)] = -np.inf
            point = int(over.argmax())
            levels = arrays["levels"][:, point] / 100
            if over[point] > _CLEAR_OF_NOISE and not turn.overloaded:
                bandwidth = asked[step.test] or band_of(turn.span).bandwidth
                azimuths = arrays["azimuths"]
                azimuth = float(azimuths[levels.argmax()].mean()) if np.ptp(azimuths) else None
                yield known(
                    is_final=False,
                    over_noise=float(over[point]),
                    tuning=_tuning(float(at[point]), bandwidth, turn.front_end),
                    position=Position(azimuth, turn.height, turn.polarisation),
                    reading=float(levels.max()),
                )


def _tuning(frequency: float, bandwidth: float, front_end: FrontEnd) -> Tuning:
    return Tuning(frequency=frequency, bandwidth=bandwidth, dwell=_DWELL, front_end=front_end)


def _check(
    journal: Journal,
    pause: timedelta,
    known: _Known | None,
    tests: tuple[str, ...],
    context: Context,
) -> None:
    hours = pause / timedelta(hours=1)
    after = f"After a break of {f'{hours:.0f} hours' if hours < 48 else f'{pause.days} days'}"
    _confirm(context, after, journal.history)
    if known is None:
        text = (
            f"{after} the set-up was confirmed. There was no steady emission to measure again as "
            "a check."
        )
        journal.append(events.Noted(text=text))
        return
    context.set_up(known.state)
    tolerance = _FINAL_TOLERANCE if known.is_final else _PRESCAN_TOLERANCE
    while True:
        level = _read(context, known)
        found = (
            f"{format_frequency(round(known.tuning.frequency, -3))} reads {level:.1f} dBµV, "
            f"and read {known.reading:.1f} dBµV before the break."
        )
        if abs(level - known.reading) <= tolerance:
            journal.append(events.Noted(text=f"{after} the set-up was confirmed. {found}"))
            return
        question = (
            f"{found} Check the EUT, the cables and the antenna. If the run continues like this, "
            "it can't pass."
        )
        if context.ask(question, choices=("go on", "read again")) == "go on":
            text = f"{after} the set-up has changed: {found}"
            journal.append(events.Noted(text=text, code="set-up-changed", tests=tests))
            return


def _confirm(context: Context, after: str, history: History) -> None:
    last = [each.arrangement for each in history.events if isinstance(each, events.Arranged)][-1]
    question = (
        f"{after}, check the set-up: the EUT's place and its cables, the path '{last.path}', and "
        f"the distance of {last.distance:g} m. Is everything unchanged?"
    )
    if context.ask(question, choices=("yes", "no")) == "no":
        raise AbortedError("the set-up has changed: restore it, or start a new run")


def _read(context: Context, known: _Known) -> float:
    rig, position = context.rig, known.position
    if position.height is not None:
        rig.mast.polarise(position.polarisation)
    for axis, target in ((rig.mast, position.height), (rig.turntable, position.azimuth)):
        if target is not None:
            axis.start(axis.abilities.travel.clamp(target))
            axis.wait()
    return rig.receiver.read(known.tuning).levels[Detector.PEAK]
