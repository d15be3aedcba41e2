"""Leg by leg: scan the height, settle what is in doubt, and visit each maximum."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

from planrunner.engine.steps import Context
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Pose, Rotation, Shortlist, Target
from planrunner.measure.search import textbook
from planrunner.measure.search.adaptive.cuts import cuts_of
from planrunner.measure.search.adaptive.grid import pose_at
from planrunner.measure.search.adaptive.moves import Leg, riders, travel
from planrunner.measure.search.adaptive.route import Router
from planrunner.measure.search.adaptive.samples import from_prescan
from planrunner.measure.search.adaptive.suspect import Suspect
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.overload import wants_check
from planrunner.measure.stored import Turn, threshold_at
from planrunner_hal.terms import Polarisation

_MISFIT = 3.0  # standard deviations; a steady carrier on a rough site seldom reaches 1
_MOST_LEGS = 50  # for one suspect; twice what a hard one takes, even by hand


def search(
    vantage: Vantage, context: Context, targets: Sequence[Target]
) -> Iterator[tuple[Target, Maximum]]:
    if not targets:
        return
    state = _Search(vantage, context, _suspects(vantage, context, targets))
    for number in count():
        # Every decision is made inside an item, so a resumed run follows those in its journal.
        leg = context.item(f"leg-{number}", Leg, state.next_leg)
        state.follow(leg)
        if leg.abandoned is not None:
            del state.pending[leg.abandoned]
        if leg.maximum:
            yield state.pending.pop(leg.maximum.number).target, leg.maximum
        if not state.pending:
            return


def search_time(vantage: Vantage, suspects: int) -> float:
    """Each suspect adds less than the one before, as there are more moves for it to share."""
    return 0.5 * textbook.search_time(vantage, 1) * float(suspects**0.5)


def _suspects(vantage: Vantage, context: Context, targets: Sequence[Target]) -> list[Suspect]:
    (shortlist,) = context.inputs.all(Shortlist)
    turns = [Turn.load(context.inputs, each) for each in context.inputs.all(Rotation)]
    return [
        Suspect(
            vantage,
            target,
            from_prescan(vantage, turns, target.probe.frequency),
            threshold_at(context, shortlist, target.probe.frequency),
        )
        for target in targets
    ]


class _Search:
    def __init__(self, vantage: Vantage, context: Context, suspects: Sequence[Suspect]) -> None:
        self.pending = {each.target.number: each for each in suspects}
        self._vantage, self._context, self._suspects = vantage, context, suspects
        self._router = Router(vantage)
        self._here: Pose | None = None
        self._read_here: set[Suspect] = set()
        self._scanned: set[tuple[Suspect, Polarisation]] = set()  # from end to end of the mast
        self._led: Counter[int] = Counter()  # how many legs were made for each suspect's sake

    def follow(self, leg: Leg) -> None:
        """Take in a leg, whether it was just made or comes from the journal."""
        heights, here = self._vantage.heights, self._here
        read = [self.pending[track.number] for track in leg.tracks]
        if here and heights and {here.height, leg.pose.height} == {heights.start, heights.stop}:
            self._scanned |= {(each, leg.pose.polarisation) for each in read}
        if leg.pose != here:
            self._here, self._read_here = leg.pose, set()
        self._read_here.update(read)
        self._led.update(track.number for track in leg.tracks[:1])
        for suspect, track in zip(read, leg.tracks, strict=True):
            suspect.learn(track, leg.pose)

    def next_leg(self) -> Leg:
        vantage, here = self._vantage, self._here
        activity = f"maximising, with {len(self.pending)} to go"
        station = Station.after_prescan(self._context, vantage, activity)
        if here is None:
            left = station.motion.pose()  # by the prescan, whose heights may not be the search's
            start = pose_at(vantage, left.azimuth or 0.0, left.height or 0.0, left.polarisation)
            return Leg(vantage=vantage.key, pose=start)
        for number, suspect in self.pending.items():
            if suspect.estimate.misfit > _MISFIT or self._led[number] > _MOST_LEGS:
                return Leg(vantage=vantage.key, pose=here, abandoned=number)
        station.motion.go_to(here)  # after a break, the motors may be anywhere
        return self._scan(station, here) or self._conclude(station, here) or self._go(station, here)

    def _scan(self, station: Station, here: Pose) -> Leg | None:
        """Every suspect is read from end to end of the mast, in the polarisation of its maximum."""
        heights, suspects = self._vantage.heights, self.pending.values()
        due = [each for each in suspects if (each, each.best.polarisation) not in self._scanned]
        if not (due and heights and heights.width):
            return None
        side = min((each.best.polarisation for each in due), key=lambda p: p != here.polarisation)
        height = here.height or 0.0
        near, far = sorted((heights.start, heights.stop), key=lambda end: abs(end - height))
        end = Pose(None, far if height == near else near, side)
        queue = sorted(suspects, key=lambda s: (s not in due, s.best.polarisation != side))
        carried = riders(station, queue)
        return travel(station, self._router.height_scan(here, end, carried), carried)

    def _conclude(self, station: Station, here: Pose) -> Leg | None:
        """Give a suspect its maximum here, once a reading at rest has borne the estimate out."""
        settled = (s for s in self.pending.values() if not s.doubts and s.as_good_as_best(here))
        if (suspect := next(settled, None)) is None:
            return None
        if suspect not in self._read_here:
            return travel(station, here, [suspect])
        maximum = Maximum(
            vantage=self._vantage.key,
            number=suspect.target.number,
            frequency=suspect.frequency,
            pose=here,
            reading=float(suspect.estimate.legs[-1].levels[-1]),
            cuts=cuts_of(suspect.estimate, here.polarisation),
        )
        return Leg(vantage=self._vantage.key, pose=here, maximum=maximum)

    def _go(self, station: Station, here: Pose) -> Leg:
        """Head for the next maximum of the tour, by way of what could still beat it."""
        suspects = list(self.pending.values())
        # The linearity check comes next, at the loudest signal's maximum.
        loudest = max(self._suspects, key=lambda each: each.loudness)
        end = loudest.best if wants_check(self._vantage) else None
        goal = suspects.pop(self._router.first_of_tour(here, [s.best for s in suspects], end))
        others = [each for each in suspects if each.doubts]
        stop = self._router.detour(here, goal, others) if goal.doubts else goal.best
        return travel(station, stop, [goal, *others])
