"""Move by move: scan the height, settle what is uncertain, and visit each maximum."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import count

from planrunner.engine.steps import Context
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import Cleared, Maximum, Position, Rotation, SuspectList, Target
from planrunner.measure.search.adaptive.cuts import cuts_of
from planrunner.measure.search.adaptive.grid import is_too_fine, position_at
from planrunner.measure.search.adaptive.moves import Delays, Move, Mover, measure_delays
from planrunner.measure.search.adaptive.outlook import Outlook, outlook
from planrunner.measure.search.adaptive.ranks import Ranks
from planrunner.measure.search.adaptive.route import Router
from planrunner.measure.search.adaptive.suspect import MISFIT, Suspect
from planrunner.measure.setup.bounds import TOLERANCE
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.overload import wants_check
from planrunner.measure.signals.checks import is_bare_carrier
from planrunner.measure.signals.kinds import signal_for
from planrunner.measure.stored import load_turns, threshold_at
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Detector, Polarisation

# dB by which the RMS of a spread clock, the least dense of steady signals, lies under its peak
_RMS_CREST = 20.0
_MOST_MOVES = 40  # for one suspect; several times what a hard one takes
_MOVES_IF_SAFE = 10  # for one that can't come near the limit
_MOVES_IF_UNDER, _UNDER = 20, 2.0  # for one that stays so many dB under it everywhere
_MOVES_AGAIN = 6  # for a carrier that is measured again; further ones seldom find a higher lobe
_LAST_TRIES = 4  # moves, after giving up, towards a maximum that shifts with each reading
_ROUGHLY_THERE = 3.0  # dB that a return to the prescan's position can lose
_BESIDE_A_LINE = 15.0  # dB; the prescan's reading of a shoulder may be the stronger line's
_GLANCES = 6  # positions at which to seek a failure where nothing could prove a pass


def can_search(setup: Setup, target: Target) -> bool:
    """Quasi-peak readings are too slow to share moves."""
    slow = target.settings.detector is Detector.QUASI_PEAK
    return not (slow or is_too_fine(setup, target.settings.frequency))


def search(
    setup: Setup,
    context: Context,
    targets: Sequence[Target],
    name: str = "",
    wary: bool = False,
    show: Callable[[Outlook], None] | None = None,
) -> Iterator[tuple[Target, Maximum | Cleared | Position]]:
    if not targets:
        return
    state = _Search(setup, context, targets, wary, first=not name)
    for number in count():
        if show:
            show(state.outlook())
        # Every decision is made inside an item, so a resumed run follows those in its journal.
        move = context.item(f"{name}leg-{number}", Move, state.next_move)
        state.follow(move)
        if move.abandoned is not None:
            suspect = state.pending.pop(move.abandoned)
            yield suspect.target, suspect.best if suspect.is_erratic else move.position
        for found in (*move.cleared, move.maximum):
            if found:
                yield state.pending.pop(found.number).target, found
        if not state.pending:
            return


def _is_decided(suspect: Suspect) -> bool:
    """A carrier that fails, or that can't fail anywhere."""
    carrier = suspect.target.settings.signal_type == "steady"
    return carrier and (suspect.over_limit > TOLERANCE or suspect.worst_excess < 0)


class _Search:
    def __init__(
        self, setup: Setup, context: Context, targets: Sequence[Target], wary: bool, *, first: bool
    ) -> None:
        """After the `first` search, what it abandons is watched and sought again."""
        self._first = first
        self._setup, self._context, self._router = setup, context, Router(setup)
        (self._list,) = context.inputs.all(SuspectList)
        turns, station = load_turns(context.inputs, context.inputs.all(Rotation)), self._station()
        self._suspects = [
            Suspect(
                each,
                signal_for(station, each.settings),
                turns,
                threshold_at(context.inputs, self._list, each.settings.frequency),
                wary,
            )
            for each in targets
        ]
        self.pending = {each.target.number: each for each in self._suspects}
        self._here: Position | None = None
        self._arrived = False
        self._delays = Delays()
        self._read_here: set[Suspect] = set()
        self._scanned: set[tuple[Suspect, Polarisation]] = set()  # from end to end of the mast
        self._steady: set[int | None] = set()
        self._led: Counter[Suspect] = Counter()  # how many moves were made for each one's sake
        self._tries: Counter[Suspect] = Counter()  # of those, the last ones to its maximum

    def follow(self, move: Move) -> None:
        """Take in a move, whether it was just made or comes from the journal."""
        heights, here, there = self._setup.heights, self._here, move.position
        read = [self.pending[track.number] for track in move.tracks]
        if here and heights and {here.height, there.height} == {heights.start, heights.stop}:
            self._scanned |= {(each, there.polarisation) for each in read}
        if there != here:
            self._here, self._read_here = there, set()
        self._delays = move.delays or self._delays
        self._router.poll_time = self._delays.poll
        self._read_here.update(s for s in read if s is read[0] or not s.signal.is_gated)
        self._steady.add(move.steady)
        self._led.update(read[:1])
        self._tries.update(each for each in read[:1] if each.gave_up and not each.candidates)
        for suspect, track in zip(read, move.tracks, strict=True):
            suspect.learn(track, there)
            if self._has_had_enough(suspect):
                tries = max(self._tries[suspect], self._led[suspect] - _MOST_MOVES)
                suspect.give_up(for_good=tries >= _LAST_TRIES)
        if any(each.fails for each in read):
            for each in self._suspects:
                if each.may_decide:
                    each.no_longer_decides()

    def next_move(self) -> Move:
        setup, here, station = self._setup, self._here, self._station()
        if here is None:
            left = station.positioners.position()  # the prescan's heights may not be the search's
            start = position_at(setup, left.azimuth or 0.0, left.height or 0.0, left.polarisation)
            return Move(setup=setup.key, position=start, delays=measure_delays(station))
        if cleared := tuple(self._cleared()):
            return Move(setup=setup.key, position=here, cleared=cleared)
        for number, suspect in self.pending.items():
            carrier = suspect.target.settings.signal_type == "steady"
            if carrier and suspect.estimate.misfit > MISFIT and number not in self._steady:
                return self._go_back(station, suspect)
            if self._first and suspect.is_erratic:
                return Move(setup=setup.key, position=here, abandoned=number)
        if not self._arrived:  # after a break, the motors may be anywhere
            station.positioners.go_to(here)
            self._arrived = True
        mover = Mover(station, self._delays, here)
        return self._scan(mover, here) or self._conclude(mover, here) or self._go(mover, here)

    def outlook(self) -> Outlook:
        decisions, ranks, due = self._list.decisions, self._ranks(), {}
        for number, each in self.pending.items():
            needed = decisions[number].needed_over if number < len(decisions) else None
            if ranks.holds(each) or needed is None or each.over_limit + TOLERANCE > needed:
                due[each] = self._led[each]
        tour = self._router.tour_time([each.best for each in due])
        return outlook(self._setup, due, (e for e in self.pending.values() if e not in due), tour)

    def _ranks(self) -> Ranks:
        count = self._setup.job.test.reduction.min_frequencies
        return Ranks(self._suspects, self._list.decisions, count)

    def _has_had_enough(self, suspect: Suspect) -> bool:
        if not (suspect.signal.provable or suspect.shows):
            return len(suspect.estimate.moves) >= _GLANCES
        led = self._led[suspect]
        if self._setup.again and led >= _MOVES_AGAIN and _is_decided(suspect):
            return True
        # The last candidates of pulses that may be anywhere lie far apart, and seldom gain 0.5 dB.
        missed = suspect.signal.code == "unsteady" and suspect.estimate.may_be_anywhere
        enough = _MOVES_IF_SAFE if missed else _MOVES_IF_UNDER
        if led >= enough and suspect.worst_excess < -_UNDER:
            return True
        return led >= _MOST_MOVES or (led >= _MOVES_IF_SAFE and self._is_safe(suspect))

    def _is_safe(self, suspect: Suspect) -> bool:
        listed = suspect.target.number < len(self._list.decisions)
        return suspect.worst_excess < -(self._setup.margin if listed else TOLERANCE)

    def _station(self) -> Station:
        return Station.after_prescan(self._context, self._setup, "maximising")

    def _cleared(self) -> Iterator[Cleared]:
        """Suspects that can't come near the limit, and are not among the highest emissions.

        Under an ambient that rules out a pass, a final would add nothing unless something shows.
        """
        decisions, ranks = self._list.decisions, self._ranks()
        for number, suspect in self.pending.items():
            if suspect.gave_up and not (suspect.signal.provable or suspect.shows):
                # Its total is needed only to compare it with a shielded-room run.
                if not self._setup.job.test.ambient.shielded_run:
                    worst = suspect.target.peak.worst
                    yield Cleared(setup=self._setup.key, number=number, worst=worst)
                continue
            if number < len(decisions):
                needed_over = decisions[number].needed_over
                low = needed_over is not None and suspect.stays_under(needed_over - TOLERANCE)
                low = low and not ranks.may_hold(suspect)
            else:  # it is sought under another signal, by its RMS
                low = self._is_safe(suspect) and suspect.over_limit < -_RMS_CREST
            if low and suspect.estimate.misfit <= MISFIT and not suspect.is_erratic:
                yield Cleared(setup=self._setup.key, number=number, worst=suspect.worst)

    def _go_back(self, station: Station, suspect: Suspect) -> Move:
        """Odd readings may be the pattern's or the signal's. At rest, only a signal changes."""
        peak, number = suspect.target.peak, suspect.target.number
        seen = peak.position
        position = position_at(
            self._setup, seen.azimuth or 0.0, seen.height or 0.0, seen.polarisation
        )
        expected = peak.reading - (_BESIDE_A_LINE if peak.is_shoulder else _ROUGHLY_THERE)
        places = [(position, expected)]
        if not _is_decided(suspect):  # a second source on its frequency may vary in its own lobe
            places.append((suspect.estimate.oddest_reading, NOTHING))
        for place, level in places:
            station.positioners.go_to(place)
            if not is_bare_carrier(station, suspect.frequency, suspect.threshold, level, WATCH):
                return Move(setup=self._setup.key, position=place, abandoned=number)
        return Move(setup=self._setup.key, position=place, steady=number)

    def _scan(self, mover: Mover, here: Position) -> Move | None:
        """Every suspect is read from end to end of the mast, in the polarisations that matter."""
        heights, suspects = self._setup.heights, self.pending.values()
        due = [
            (each, side)
            for each in suspects
            for side in each.sides_to_scan
            if (each, side) not in self._scanned and mover.sharing([each])
        ]
        if not (due and heights and heights.width):
            return None
        side = min((side for _, side in due), key=lambda side: side != here.polarisation)
        height = here.height or 0.0
        near, far = sorted((heights.start, heights.stop), key=lambda end: abs(end - height))
        end = Position(None, far if height == near else near, side)
        queue = sorted(suspects, key=lambda s: ((s, side) not in due, s.best.polarisation != side))
        carried = mover.sharing(queue)
        return mover.travel(self._router.height_scan(here, end, carried), carried, evenly=True)

    def _conclude(self, mover: Mover, here: Position) -> Move | None:
        """Give a suspect its maximum here, once a reading at rest has borne the estimate out."""
        settled = (s for s in self.pending.values() if not s.candidates and s.as_good_as_best(here))
        if (suspect := next(settled, None)) is None:
            return None
        if suspect not in self._read_here:
            return mover.travel(here, [suspect])
        if (
            suspect.gave_up
            and suspect.signal.provable
            and suspect.shows
            and not suspect.estimate.rotations
        ):
            return Move(setup=self._setup.key, position=here, abandoned=suspect.target.number)
        unsettled = suspect.gave_up and not self._is_safe(suspect)
        excesses = [suspect.worst_excess] if unsettled else []
        if suspect.proven_excess > 0:  # its final may fall into a trough
            excesses.append(suspect.proven_excess)
        maximum = Maximum(
            setup=self._setup.key,
            number=suspect.target.number,
            frequency=suspect.frequency,
            position=here,
            reading=float(suspect.estimate.moves[-1].levels[-1]),
            cuts=cuts_of(suspect.estimate, here.polarisation),
            bound=max(excesses) + suspect.limits[here.polarisation] if excesses else None,
            other_lobes=suspect.other_lobes,
        )
        return Move(setup=self._setup.key, position=here, maximum=maximum)

    def _go(self, mover: Mover, here: Position) -> Move:
        """Head for the next maximum of the tour, by way of what could still beat it."""
        suspects = list(self.pending.values())
        # The linearity check comes next, at the loudest signal's maximum.
        loudest = max(self._suspects, key=lambda each: each.loudness)
        end = loudest.best if wants_check(self._setup) else None
        goal = suspects.pop(self._router.first_of_tour(here, [s.best for s in suspects], end))
        others = [each for each in suspects if each.candidates]
        stop = self._router.detour(here, goal, others) if goal.candidates else goal.best
        return mover.travel(stop, [goal, *others])
