"""Leg by leg: scan the height, settle what is in doubt, and visit each maximum."""

from collections.abc import Iterator, Sequence
from itertools import count

from planrunner.engine.steps import Context
from planrunner.measure import textbook
from planrunner.measure.adaptive import route
from planrunner.measure.adaptive.cuts import cuts_of
from planrunner.measure.adaptive.legs import Leg, travel
from planrunner.measure.adaptive.samples import from_prescan, from_track
from planrunner.measure.adaptive.suspect import Suspect
from planrunner.measure.prescan import Turn
from planrunner.measure.records import Maximum, Pose, Rotation, Shortlist, Target
from planrunner.measure.station import Station
from planrunner.measure.vantage import Vantage
from planrunner.measure.zoom import threshold_at
from planrunner_hal.terms import Polarisation, Span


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
        self._vantage, self._context = vantage, context
        self._here: Pose | None = None
        self._read_here: set[int] = set()
        self._scanned: set[Polarisation] = set()  # over the whole range of heights

    def follow(self, leg: Leg) -> None:
        """Take in a leg, whether it was just made or comes from the journal."""
        heights, here = self._vantage.heights, self._here
        if here and heights and {here.height, leg.pose.height} == {heights.start, heights.stop}:
            self._scanned.add(leg.pose.polarisation)
        if leg.pose != here:
            self._here, self._read_here = leg.pose, set()
        for track in leg.tracks:
            suspect = self.pending[track.number]
            suspect.learn(from_track(self._vantage, track, leg.pose, suspect.rotations))
            self._read_here.add(track.number)

    def next_leg(self) -> Leg:
        vantage, here = self._vantage, self._here
        (shortlist,) = self._context.inputs.all(Shortlist)
        activity = f"maximising, with {len(self.pending)} to go"
        station = Station(self._context, vantage, shortlist.front_end, activity)
        if here is None:
            return Leg(vantage=vantage.key, pose=station.motion.pose())
        station.motion.go_to(here)  # after a break, the motors may be anywhere
        suspects = list(self.pending.values())
        if vantage.heights and (end := self._scan_due(here, vantage.heights)):
            return travel(station, route.height_scan(vantage, here, end, suspects), suspects)
        for suspect in suspects:
            if not suspect.doubts and suspect.as_good_as_best(here):
                return self._conclude(station, here, suspect)
        goal = suspects[route.tour(vantage, here, [each.best for each in suspects])[0]]
        end = route.detour(vantage, here, goal, suspects) if goal.doubts else goal.best
        doubtful = [each for each in suspects if each.doubts and each is not goal]
        return travel(station, end, [goal, *doubtful])

    def _scan_due(self, here: Pose, heights: Span) -> Pose | None:
        """No final is taken in a polarisation until the mast has gone from end to end in it."""
        due = {each.best.polarisation for each in self.pending.values()} - self._scanned
        if not due or not heights.width:
            return None
        height = here.height or 0.0
        near, far = sorted((heights.start, heights.stop), key=lambda end: abs(end - height))
        polarisation = here.polarisation if here.polarisation in due else min(due)
        return Pose(None, far if height == near else near, polarisation)

    def _conclude(self, station: Station, here: Pose, suspect: Suspect) -> Leg:
        """Give a suspect its maximum, once a reading at rest has borne the estimate out."""
        if suspect.target.number not in self._read_here:
            return travel(station, here, [suspect])
        maximum = Maximum(
            vantage=self._vantage.key,
            number=suspect.target.number,
            frequency=suspect.frequency,
            pose=here,
            reading=float(suspect.legs[-1].levels[-1]),
            cuts=cuts_of(suspect, here.polarisation),
        )
        return Leg(vantage=self._vantage.key, pose=here, maximum=maximum)
