"""Learning what kind of signal each unsteady suspect is, before it is searched for (8.3.1)."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Observation, Peak, Position, SuspectList, Target
from planrunner.measure.setup.model import Setup
from planrunner.measure.signals.buried_wandering import after_a_search
from planrunner.measure.signals.kinds import recognise, signal_for
from planrunner.measure.signals.study import Study
from planrunner.measure.signals.together import SLOW, in_view, watch_together
from planrunner.measure.signals.under_ambient import rises_over_ambient
from planrunner.measure.stages.selection import worst_excess
from planrunner.measure.stored import threshold_at
from planrunner.units import format_frequency

_AS_STRONG = 3.0  # dB


class Watched(Observation, frozen=True, kw_only=True, tag="watched"):
    """Suspects that were watched together, and those of them whose kind that settled."""

    numbers: tuple[int, ...]
    known: tuple[Target, ...]


class Watcher:
    def __init__(self, setup: Setup, context: Context) -> None:
        self._setup, self._context = setup, context
        (self._list,) = context.inputs.all(SuspectList)

    def together(self, targets: Sequence[Target]) -> list[Target]:
        """Most are settled in a few shared watches. The others get one of their own."""
        kinds = ("unsteady", "broadband", "buried")
        waiting = {t.number: t for t in targets if t.peak.signal_type in kinds}
        known: dict[int, Target] = {}
        for number in count():
            # A buried line is watched where it happens to show, as no position is known for that.
            if all(is_buried(each.peak) for each in waiting.values()):
                break
            watch = partial(self._watch, list(waiting.values()), move=number > 0)
            watched = self._context.item(f"watch-{number}", Watched, watch)
            known |= {each.number: each for each in watched.known}
            waiting = {n: each for n, each in waiting.items() if n not in watched.numbers}
        rest = {
            each.number: (each, each.peak.position) for each in targets if each.number not in known
        }
        return [*known.values(), *self.one_by_one("study", rest)]

    def one_by_one(self, name: str, where: Mapping[int, tuple[Target, Position]]) -> list[Target]:
        """Watch each where it was strongest. One that doesn't come again is left out."""

        def study(target: Target, position: Position) -> Target:
            station = self._station(f"observing {format_frequency(target.settings.frequency)}")
            if target.peak.signal_type != "masked" or rises_over_ambient(target.peak):
                station.positioners.go_to(position)
            settings = recognise(self._study(station, target, set(where)))
            if settings.part_of_another and target.settings.signal_type == "buried":
                return target  # an earlier watch saw it clear of its cover
            return replace(target, settings=settings)

        known = (
            self._context.item(f"{name}-{number}", Target, partial(study, *each))
            for number, each in where.items()
        )
        return [each for each in known if each.settings.signal_type != "absent"]

    def wandered_off(self, searched: Sequence[Target]) -> list[Target]:
        """Buried lines that could fail, and are no longer where they were sought."""

        def look(target: Target) -> Target:
            station = self._station(f"observing {format_frequency(target.settings.frequency)}")
            settings = after_a_search(self._study(station, target, set()), target.settings)
            return replace(target, settings=settings)

        looks = (
            self._context.item(f"wandered-{each.number}", Target, partial(look, each))
            for each in searched
            if self._may_wander_off(each)
        )
        return [each for each in looks if each.settings.wanders]

    def _may_wander_off(self, target: Target) -> bool:
        settings, peak = target.settings, target.peak
        tuned = settings.detector in SLOW and not settings.sweeps
        return settings.signal_type == "buried" and tuned and worst_excess(self._setup, peak) > 0

    def _watch(self, targets: Sequence[Target], *, move: bool) -> Watched:
        """From where the axes stand, or else from where the weakest was strongest."""
        station = self._station(f"observing {len(targets)} varying signals")
        studies = {each.number: self._study(station, each, set()) for each in targets}
        leading = (each for each in targets if not is_buried(each.peak))
        first = min(leading, key=lambda each: each.peak.reading - studies[each.number].noise)
        if move:
            station.positioners.go_to(first.peak.position)
        seen = {n: s for n, s in studies.items() if (move and n == first.number) or in_view(s)}
        if not move and len(seen) < len(studies) / 2:
            seen = {}
        found = watch_together(seen)
        known = (replace(t, settings=found[t.number]) for t in targets if t.number in found)
        return Watched(setup=self._setup.key, numbers=tuple(seen), known=tuple(known))

    def _study(self, station: Station, target: Target, unsettled: set[int]) -> Study:
        """A broadband emission is kept clear of every line, and a line of other carriers."""
        peak = target.peak
        others = (
            each.peak
            for number, each in enumerate(self._list.decisions)
            if number != target.number and number not in unsettled and each.peak.sweeps
        )
        kinds = ["steady", "unsteady"] if peak.signal_type == "broadband" else ["steady"]
        kinds += ["buried"] * is_buried(peak)
        return Study(
            station=station,
            peak=peak,
            noise=threshold_at(self._context.inputs, self._list, peak.frequency),
            # A shoulder may be the same carrier, after a drift.
            lines=[
                e
                for e in others
                if e.signal_type in kinds and self._is_line(e) and not e.is_shoulder
            ],
            is_buried=is_buried(peak),
            signal=partial(signal_for, station),
        )

    def _is_line(self, peak: Peak) -> bool:
        return peak.span.width <= 2 * self._setup.bandwidth

    def _station(self, activity: str) -> Station:
        return Station.after_prescan(self._context, self._setup, activity)


def is_buried(peak: Peak) -> bool:
    covered = peak.beside is not None and peak.beside > peak.reading - _AS_STRONG
    return covered or peak.signal_type == "buried"
