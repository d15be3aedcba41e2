"""Maximisation and final measurement (8.5).

They are one step because each final is taken as soon as the motors reach its maximum.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from planrunner.engine.steps import Context, Evidence
from planrunner.measure.control.live import Measured
from planrunner.measure.control.station import Station
from planrunner.measure.records import (
    Cleared,
    Maximum,
    Measurement,
    Position,
    Rotation,
    SuspectList,
    Target,
)
from planrunner.measure.search import adaptive, thorough
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.limits import excess_of_each_limit, fails_every_limit, input_limit_at
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried import carrier_under
from planrunner.measure.stages import other_lobes
from planrunner.measure.stages.capture import Capture, capture, neighbours
from planrunner.measure.stages.final import NEAR_LIMIT, take_final
from planrunner.measure.stages.hidden import (
    average_turns,
    covers_among,
    hidden_lines,
    known_signals,
)
from planrunner.measure.stages.hidden_pulses import pulses_under
from planrunner.measure.stages.strategy import strategy_of
from planrunner.measure.stages.time_left import (
    ANOTHER_SEARCH,
    CLOSE_CALL,
    average_turns_time,
    close_call_time,
    finals_time,
    slowness,
    thorough_time,
    time_left,
)
from planrunner.measure.stages.watch import Watcher
from planrunner.measure.stored import load_turns, threshold_at
from planrunner.units import format_frequency
from planrunner_hal.terms import Detector

# dB that a climb can lose under an ambient, where two searches found no pattern that stays put
_UNSETTLED = 4.0


def maximise_and_measure(setup: Setup, context: Context) -> None:
    stage, watcher = _Stage(setup, context), Watcher(setup, context)
    targets = context.inputs.all(Target)
    stage.announce(targets, watched=False)
    steady = [each for each in targets if each.settings.signal_type == "steady"]
    others = watcher.together([each for each in targets if each not in steady])
    left = stage.measure("", [*steady, *others])
    left |= stage.varying_elsewhere()
    again = watcher.one_by_one("again-study", left)
    stage.measure("again-", again)
    stage.follow_wanderers(watcher, [*(e for e in others if e.number not in left), *again])
    stage.settle_close_calls(targets)
    under = stage.lines_under(watcher, others)
    stage.measure("under-", under)
    stage.settle_close_calls(under)


def known_time(setup: Setup, evidence: Evidence) -> float:
    (suspect_list,) = evidence.all(SuspectList)
    seconds = time_left(setup, suspect_list, range(len(suspect_list.decisions)), watched=False)
    return (seconds + average_turns_time(setup, evidence)) * slowness(evidence)


def search_time(setup: Setup, suspects: int) -> float:
    finals = suspects * setup.job.test.final.dwell_near_limit
    return strategy_of(setup).search_time(setup, suspects) + finals


def _starting_at(target: Target, position: Position) -> Target:
    return replace(target, peak=replace(target.peak, position=position))


class _Stage:
    def __init__(self, setup: Setup, context: Context) -> None:
        self._setup, self._context = setup, context
        (self._list,) = context.inputs.all(SuspectList)
        self._finals: dict[int, tuple[Target, Measurement]] = {}  # the latest of each suspect
        self._maxima_found: dict[int, Maximum] = {}
        self._latest: Capture | None = None
        self._turns = average_turns_time(setup, context.inputs)  # 0 once they are past
        self._again: list[Target] = []  # those that will need a second search
        self._slowness = slowness(context.inputs)

    def announce(self, targets: Collection[Target], *, watched: bool = True) -> None:
        seconds = time_left(self._setup, self._list, {each.number for each in targets}, watched)
        self._show(f"{len(targets)} more to measure", seconds)

    def _show(self, detail: str, seconds: float) -> None:
        seconds += ANOTHER_SEARCH * len(self._again) + (0.0 if self._fails else self._turns)
        self._context.progress(detail, time_left=seconds * self._slowness)

    def _show_outlook(self, alone: Sequence[Target], outlook: adaptive.Outlook) -> None:
        """Those that are searched `alone` come after the shared search."""
        due = [each.peak for each in (*outlook.due, *alone)]
        seconds = finals_time(self._setup, due) + thorough_time(self._setup, len(alone))
        self._show(f"{len(due)} more to measure", outlook.seconds + seconds)

    def measure(self, name: str, targets: Sequence[Target]) -> dict[int, tuple[Target, Position]]:
        """Returns the suspects that lack a sound final, each with where it was strongest."""
        left = {each.number: (each, each.peak.position) for each in targets}
        to_go = {each.number: each for each in targets}
        unsettled: list[tuple[Target, Position]] = []
        self._again = []
        for target, found in self._maxima(name, targets):
            if isinstance(found, Position):
                unsettled.append((target, found))
                left[target.number] = (target, found)
                self._again.append(target)
                continue
            del to_go[target.number]
            if isinstance(found, Maximum):
                self._capture(f"{name}capture-{target.number}", target, found, list(to_go.values()))
            final = self._conclude(f"{name}final-{target.number}", target, found)
            if final and isinstance(found, Maximum) and final.flag in ("unsteady", "moved"):
                left[target.number] = (target, found.position)
                self._again.append(target)
            elif not (final and final.flag == "lost"):
                del left[target.number]
        if name:  # there is no further round
            for target, strongest in unsettled:  # the prescan's position may be in a null
                found = self._thorough(name, _starting_at(target, strongest))
                if target.settings.signal_type == "masked":
                    found = replace(found, bound=found.reading + _UNSETTLED)
                self._conclude(f"{name}final-{target.number}", target, found)
        return left

    def varying_elsewhere(self) -> dict[int, tuple[Target, Position]]:
        """Carriers that are not steady in another lobe, each with that position."""
        varying = {}
        for number, (target, final) in ({} if self._fails else self._finals).items():
            found = self._maxima_found[number]
            if other_lobes.is_due(self._setup, found, final) and (
                position := other_lobes.varying_lobe(self._setup, self._context, found, final)
            ):
                varying[number] = (target, position)
        return varying

    def follow_wanderers(self, watcher: Watcher, searched: Sequence[Target]) -> None:
        if not self._fails:
            self.measure("wandered-", watcher.wandered_off(searched))

    def settle_close_calls(self, targets: Sequence[Target]) -> None:
        """Brief readings at one frequency are a rough guide to a signal that is not a carrier."""
        if strategy_of(self._setup) is not adaptive:
            return
        numbers = {each.number for each in targets}
        close = [e for n, e in self._finals.items() if n in numbers and self._is_close(*e)]
        for done, (target, final) in enumerate(close):
            if self._fails:
                return
            left = len(close) - done
            self._show(f"{left} more to confirm", close_call_time(self._setup, left))
            settings = target.settings
            if settings.sweeps and settings.dwell and settings.lift is None:
                # Sweeps meet impulses by chance, and a reading at one frequency doesn't.
                settings = replace(
                    settings, frequency=final.frequency, sweeps=False, hold=settings.dwell
                )
            start = _starting_at(replace(target, settings=settings), final.position)
            self._conclude(f"close-final-{target.number}", target, self._thorough("close-", start))
            self._search_warily(target, final)

    def _is_close(self, target: Target, final: Measurement) -> bool:
        """A search that met a cycle in its troughs may have ended on another source."""
        reach = CLOSE_CALL + target.settings.swing
        close = any(-reach < each <= 0 for each in excess_of_each_limit(self._setup, final))
        return close and final.signal_type not in ("steady", "masked")

    def _search_warily(self, target: Target, first: Measurement) -> None:
        """A climb stays on its own lobe, and the prescan may have missed a higher one."""
        setup, name = self._setup, f"wary-{target.number}-"
        if adaptive.can_search(setup, target) and not self._fails:
            for _, found in adaptive.search(setup, self._context, [target], name, wary=True):
                if isinstance(found, Maximum):
                    if found.bound is not None:  # it gave up, which adds no doubt to the first's
                        most = min(found.bound, found.reading + first.unexplored)
                        found = replace(found, bound=most if first.unexplored else None)
                    self._conclude(f"{name}final", target, found)

    def lines_under(self, watcher: Watcher, studied: Sequence[Target]) -> list[Target]:
        """Those that could fail under the peaks of a suspect that passes."""
        self._turns, self._again = 0.0, []
        if self._fails:
            return []
        setup, context, finals = self._setup, self._context, list(self._finals.values())
        covers = covers_among(setup, finals)
        turns = average_turns(setup, context, covers)
        known = known_signals(setup, context, studied, finals, turns)
        lines = hidden_lines(setup, self._list, turns, covers, known)
        found = watcher.one_by_one("under-study", {e.number: (e, e.peak.position) for e in lines})
        prescan = load_turns(context.inputs, context.inputs.all(Rotation))
        pulses = (pulses_under(setup, self._list, prescan, turns, e, known) for e in finals)
        found += filter(None, pulses)
        # Between impulses the prescan shows what lasts, such as a spread clock. Noise hides it.
        rest = (each for each in finals if each not in covers or each[0].settings.lift is None)
        under = filter(None, (carrier_under(setup, self._list, prescan, studied, e) for e in rest))
        return list({each.number: each for each in (*under, *found)}.values())

    @property
    def _fails(self) -> bool:
        own = (final for _, final in self._finals.values() if final.signal_type != "masked")
        return any(fails_every_limit(self._setup, final, CLOSE_CALL) for final in own)

    def _maxima(
        self, name: str, targets: Sequence[Target]
    ) -> Iterator[tuple[Target, Maximum | Cleared | Position]]:
        setup, strategy = self._setup, strategy_of(self._setup)
        if strategy is adaptive:
            shared = [each for each in targets if adaptive.can_search(setup, each)]
            alone = [each for each in targets if each not in shared]
            show = partial(self._show_outlook, alone)
            yield from adaptive.search(setup, self._context, shared, name, show=show)
        else:
            shared = [e for e in targets if e.settings.signal_type == "steady" and not name]
            alone = [each for each in targets if each not in shared]
            self.announce(targets)
            for done, found in enumerate(strategy.search(setup, self._context, shared), start=1):
                yield found
                self.announce([*shared[done:], *alone])
        for done, target in enumerate(alone):
            self._show_outlook(alone[done:], adaptive.Outlook(0.0, ()))
            yield target, self._thorough(name, target)

    def _thorough(self, name: str, target: Target) -> Maximum:
        return self._context.item(
            f"{name}thorough-maximum-{target.number}",
            Maximum,
            lambda: thorough.maximise(self._station(target, "maximising"), target),
        )

    def _capture(self, key: str, target: Target, found: Maximum, to_go: Sequence[Target]) -> None:
        """Neighbours may have their maxima here too. Watching them as well takes no more time."""
        setup, side = self._setup, found.position.polarisation
        near = found.reading > input_limit_at(setup, found.frequency, side) - NEAR_LIMIT
        if near and not self._watched(found) and (others := neighbours(setup, target, to_go)):
            station = self._station(target, "max hold around")
            self._latest = self._context.item(
                key, Capture, partial(capture, station, found.position, [target, *others])
            )

    def _watched(self, found: Maximum) -> float:
        latest = self._latest
        here = latest and latest.position == found.position and found.number in latest.constant
        return latest.seconds if latest and here else 0.0

    def _conclude(self, key: str, target: Target, found: Maximum | Cleared) -> Measurement | None:
        context = self._context
        if isinstance(found, Cleared):
            context.item(key, Cleared, lambda: found)
            return None
        if self._was_followed(target, found):
            absent = replace(target, settings=replace(target.settings, signal_type="absent"))
            context.item(key, Target, lambda: absent)
            return None
        noise = threshold_at(context.inputs, self._list, found.frequency)
        final = context.item(
            key,
            Measurement,
            lambda: take_final(
                self._station(target, "measuring"), target, found, noise, self._watched(found)
            ),
        )
        self._finals[target.number] = (target, final)
        self._maxima_found[target.number] = found
        context.publish(Measured(self._setup, final))
        return final

    def _was_followed(self, target: Target, found: Maximum) -> bool:
        """A carrier that wanders is seen at several frequencies, and is measured once."""
        others = (final for n, (_, final) in self._finals.items() if n != target.number)
        return target.settings.signal_type == "wandering" and any(
            target.peak.frequency in self._setup.around(final.wandered, 0.5)
            and found.reading <= final.readings[Detector.PEAK] + TOLERANCE
            for final in others
            if final.signal_type == "wandering" and not final.flag
        )

    def _station(self, target: Target, verb: str) -> Station:
        activity = f"{verb} {format_frequency(target.settings.frequency)}"
        return Station.after_prescan(self._context, self._setup, activity)
