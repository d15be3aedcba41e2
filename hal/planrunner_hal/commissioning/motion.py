"""Small moves of the turntable and the mast, confirmed by eye and timed."""

import math
from dataclasses import dataclass
from functools import partial
from typing import cast

from planrunner_hal.commissioning.guide import Guide, Outcome
from planrunner_hal.errors import InstrumentError
from planrunner_hal.protocols import Axis, Mast
from planrunner_hal.terms import Polarisation

_BRAKING = 1.0  # seconds that a drive may take to come to rest
_USUAL_TURNING_MARGIN = 1.0  # seconds, on top of the time that the antenna was seen to take


@dataclass(frozen=True)
class _Kind:
    stride: float
    unit: str
    seen: str
    ways: tuple[str, str]  # to a higher reading, and to a lower one


_KINDS = {
    "turntable": _Kind(
        40.0,
        "deg",
        "Seen from above, which way did the table turn?",
        ("clockwise", "anticlockwise"),
    ),
    "mast": _Kind(0.5, "m", "Which way did the antenna move?", ("up", "down")),
}


def try_axes(guide: Guide, axes: dict[str, Axis]) -> None:
    trials = [_Trial(guide, role, axis) for role, axis in axes.items()]
    sound = [trial for trial in trials if trial.run()]
    if len(sound) == 2 and not any(axis.abilities.one_at_a_time for axis in axes.values()):
        warning = "The table and the mast will now move together, and back."
        if guide.may("mast", "together", warning):
            guide.check("mast", "together", partial(_together, guide, sound))


def _together(guide: Guide, trials: list["_Trial"]) -> Outcome:
    try:
        for end in ("away", "home"):
            for trial in trials:
                trial.axis.start(getattr(trial, end))
            for trial in reversed(trials):  # the second one is what such a controller ignores
                trial.axis.wait()
    except InstrumentError:
        guide.suggest("mast", one_at_a_time=True)
        for trial in trials:
            trial.axis.stop()
        raise
    return "ok", "It moves while the table turns."


class _Trial:
    """One axis goes a short way from where it stands, and ends where it began."""

    def __init__(self, guide: Guide, role: str, axis: Axis) -> None:
        self.axis = axis
        self.home = self.away = 0.0
        self._guide, self._role, self._kind = guide, role, _KINDS[role]
        self._speed = axis.abilities.speed
        self._misses: list[float] = []

    def run(self) -> bool:
        """Returns whether it has moved as it should. After a fault it isn't moved again."""
        guide, role, kind = self._guide, self._role, self._kind
        warning = (
            f"The {role} will move by up to {kind.stride:g} {kind.unit} and back, twice. Clear the "
            "chamber, watch it, and keep a hand near the emergency stop."
        )
        if not guide.may(role, "moves", warning):
            return False
        trials = {"direction": self._move, "stop": self._stop} if self._has_room else {}
        if role == "mast":
            trials |= {"height": self._height, "polarisation": self._polarisation}
        sound = all(guide.check(role, name, trial) for name, trial in trials.items())
        return sound and self._has_room

    @property
    def _has_room(self) -> bool:
        return self.axis.abilities.travel.width > 0

    def _move(self) -> Outcome:
        axis, guide, kind = self.axis, self._guide, self._kind
        travel, here = axis.abilities.travel, axis.position()
        self.home = travel.clamp(here)
        if abs(here - self.home) > kind.stride / 10:
            return "fault", f"It reads {here:g} {kind.unit}. Bring it within the bench's travel."
        ends = (travel.clamp(self.home + way * kind.stride) for way in (1, -1))
        self.away = max(ends, key=lambda end: round(abs(end - self.home), 6))
        self._time_a_move(here)
        expected, other = kind.ways if self.away > self.home else kind.ways[::-1]
        seen = guide.choose(kind.seen, expected, other, "not at all")
        if seen == "not at all" or (seen == other and self._role == "mast"):
            return "fault", f"It was sent {expected}, but moved {seen}. Check its address and axis."
        if (sway := guide.number("For how long did it sway after it stopped?", "s")) is not None:
            guide.suggest(self._role, settling=f"{max(sway, 0.0):g} s")
        counting = "" if seen == expected else " Its angles count anticlockwise."
        return "ok", f"It moved {seen} at {self._speed:.3g} {kind.unit}/s.{counting}"

    def _time_a_move(self, here: float) -> None:
        """The speed is taken between two points on the way, so that starting doesn't count."""
        axis, clock = self.axis, self._guide.clock
        distance, began = abs(self.away - here), clock.now()
        axis.start(self.away)
        points = []
        for _ in range(2):
            clock.sleep(distance / self._speed / 3)
            asked, position = clock.now(), axis.position()
            points.append(((asked + clock.now()) / 2, position))
        self._finish(self.away)
        (then, first), (later, second) = points
        on_the_way = first != here and abs(second - self.away) > axis.abilities.tolerance
        if on_the_way and first != second:
            self._speed = abs(second - first) / (later - then)
        else:
            self._speed = distance / max(clock.now() - began - axis.abilities.settling, 1e-3)
        self._guide.suggest(
            self._role, speed=f"{float(f'{self._speed:.2g}'):g} {self._kind.unit}/s"
        )

    def _stop(self) -> Outcome:
        axis, clock, tolerance = self.axis, self._guide.clock, self.axis.abilities.tolerance
        axis.start(self.home)
        clock.sleep(abs(self.away - self.home) / self._speed / 4)
        asked, before = clock.now(), axis.position()
        axis.stop()
        could_arrive = abs(before - self.home) <= self._speed * (clock.now() - asked + _BRAKING)
        clock.sleep(2 * _BRAKING)
        stopped = axis.position()
        clock.sleep(_BRAKING)
        arrived = abs(stopped - self.home) <= tolerance
        if abs(axis.position() - stopped) > tolerance / 2 or (arrived and not could_arrive):
            return "fault", "It kept moving after it was told to stop. Don't run tests with it."
        axis.start(self.home)
        self._finish(self.home)
        # Twice the worst landing, since two moves don't show the worst that there is.
        if (needed := 2 * max(self._misses)) > tolerance:
            self._guide.suggest(self._role, tolerance=f"{needed:.2g} {self._kind.unit}")
        if arrived:
            return "unchecked", "The move was over too soon to be stopped."
        return "ok", f"It came to rest within {abs(stopped - before):.2g} {self._kind.unit}."

    def _finish(self, target: float) -> None:
        self.axis.wait()
        self._misses.append(abs(self.axis.position() - target))

    def _height(self) -> Outcome:
        height, within = self.axis.position(), self.axis.abilities.tolerance
        question = (
            f"Measure the height of the antenna's centre. Is it {height:.2f} m, "
            f"to within {within * 100:g} cm?"
        )
        answer = self._guide.choose(question, "yes", "no", "skip")
        if answer == "no":
            return (
                "fault",
                f"It reads {height:.2f} m, which is wrong. Correct it on the controller.",
            )
        return ("ok", f"It is at {height:.2f} m.") if answer == "yes" else ("unchecked", "Skipped.")

    def _polarisation(self) -> Outcome:
        mast, guide = cast("Mast", self.axis), self._guide
        if (
            guide.choose("The antenna will turn. Time it. Is the chamber clear?", "yes", "skip")
            != "yes"
        ):
            return "unchecked", "The operator skipped it."
        vertical, horizontal = Polarisation.VERTICAL, Polarisation.HORIZONTAL
        for wanted, other in ((vertical, horizontal), (horizontal, vertical)):
            mast.polarise(wanted)
            seen = guide.choose("Which way is the antenna polarised now?", wanted, other, "neither")
            if seen != wanted:
                return "fault", f"It was told to be {wanted}, but is {seen}. Check its mounting."
        if seconds := guide.number("How long did the slower turn take?", "s"):
            time = max(math.ceil(seconds + _USUAL_TURNING_MARGIN), 1)
            guide.suggest("mast", options={"polarisation_time": f"{time} s"})
        return "ok", "It turns both ways."
