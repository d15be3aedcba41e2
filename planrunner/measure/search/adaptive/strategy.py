"""Move by move: scan the height, settle what is uncertain, and visit each maximum."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

from msgspec.structs import replace

from planrunner.engine.steps import Context
from planrunner.measure.analysis.traces import NOTHING
from planrunner.measure.control.station import Station
from planrunner.measure.records import Maximum, Position, Rotation, SuspectList, Target
from planrunner.measure.search import textbook
from planrunner.measure.search.adaptive.cuts import cuts_of
from planrunner.measure.search.adaptive.grid import position_at
from planrunner.measure.search.adaptive.moves import Move, sharing, travel
from planrunner.measure.search.adaptive.route import Router
from planrunner.measure.search.adaptive.samples import from_prescan
from planrunner.measure.search.adaptive.suspect import Suspect
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.overload import wants_check
from planrunner.measure.signals.checks import is_steady
from planrunner.measure.stored import as_prescanned, load_turns, threshold_at
from planrunner.standard.timing import WATCH
from planrunner_hal.terms import Polarisation

_MISFIT = 3.0  # standard deviations; a steady carrier on a rough site seldom reaches 1
_MOST_MOVES = 50  # for one suspect; several times what a hard one takes


def search(
    setup: Setup, context: Context, targets: Sequence[Target]
) -> Iterator[tuple[Target, Maximum]]:
    if not targets:
        return
    state = _Search(setup, context, _suspects(setup, context, targets))
    for number in count():
        # Every decision is made inside an item, so a resumed run follows those in its journal.
        move = context.item(f"leg-{number}", Move, state.next_move)
        state.follow(move)
        if move.abandoned is not None:
            del state.pending[move.abandoned]
        if move.maximum:
            yield state.pending.pop(move.maximum.number).target, move.maximum
        if not state.pending:
            return


def search_time(setup: Setup, suspects: int) -> float:
    """Each suspect adds less than the one before, as there are more moves for it to share."""
    return 0.5 * textbook.search_time(setup, 1) * float(suspects**0.5)


def _suspects(setup: Setup, context: Context, targets: Sequence[Target]) -> list[Suspect]:
    (suspect_list,) = context.inputs.all(SuspectList)
    turns = load_turns(context.inputs, context.inputs.all(Rotation))
    setup = as_prescanned(setup, turns)
    return [
        Suspect(
            setup,
            target,
            from_prescan(setup, turns, target.settings.frequency),
            threshold_at(context, suspect_list, target.settings.frequency),
        )
        for target in targets
    ]


class _Search:
    def __init__(self, setup: Setup, context: Context, suspects: Sequence[Suspect]) -> None:
        self.pending = {each.target.number: each for each in suspects}
        self._setup, self._context, self._suspects = setup, context, suspects
        self._router = Router(setup)
        self._here: Position | None = None
        self._read_here: set[Suspect] = set()
        self._scanned: set[tuple[Suspect, Polarisation]] = set()  # from end to end of the mast
        self._steady: set[int | None] = set()
        self._led: Counter[int] = Counter()  # how many moves were made for each suspect's sake

    def follow(self, move: Move) -> None:
        """Take in a move, whether it was just made or comes from the journal."""
        heights, here = self._setup.heights, self._here
        read = [self.pending[track.number] for track in move.tracks]
        if (
            here
            and heights
            and {here.height, move.position.height} == {heights.start, heights.stop}
        ):
            self._scanned |= {(each, move.position.polarisation) for each in read}
        if move.position != here:
            self._here, self._read_here = move.position, set()
        self._read_here.update(read)
        self._steady.add(move.steady)
        self._led.update(track.number for track in move.tracks[:1])
        for suspect, track in zip(read, move.tracks, strict=True):
            suspect.learn(track, move.position)

    def next_move(self) -> Move:
        setup, here = self._setup, self._here
        activity = f"maximising, with {len(self.pending)} to go"
        station = Station.after_prescan(self._context, setup, activity)
        if here is None:
            left = (
                station.positioners.position()
            )  # by the prescan, whose heights may not be the search's
            start = position_at(setup, left.azimuth or 0.0, left.height or 0.0, left.polarisation)
            return Move(setup=setup.key, position=start)
        for number, suspect in self.pending.items():
            if self._led[number] > _MOST_MOVES:
                return Move(setup=setup.key, position=here, abandoned=number)
            if suspect.estimate.misfit > _MISFIT and number not in self._steady:
                return self._go_back(station, suspect)
        station.positioners.go_to(here)  # after a break, the motors may be anywhere
        return self._scan(station, here) or self._conclude(station, here) or self._go(station, here)

    def _go_back(self, station: Station, suspect: Suspect) -> Move:
        """Odd readings may be the pattern's or the signal's. At rest, only a signal changes."""
        position, number = suspect.best, suspect.target.number
        station.positioners.go_to(position)
        steady = is_steady(station, suspect.frequency, suspect.threshold, NOTHING, WATCH)
        move = Move(setup=self._setup.key, position=position)
        return replace(move, steady=number) if steady else replace(move, abandoned=number)

    def _scan(self, station: Station, here: Position) -> Move | None:
        """Every suspect is read from end to end of the mast, in the polarisation of its maximum."""
        heights, suspects = self._setup.heights, self.pending.values()
        due = [each for each in suspects if (each, each.best.polarisation) not in self._scanned]
        if not (due and heights and heights.width):
            return None
        side = min((each.best.polarisation for each in due), key=lambda p: p != here.polarisation)
        height = here.height or 0.0
        near, far = sorted((heights.start, heights.stop), key=lambda end: abs(end - height))
        end = Position(None, far if height == near else near, side)
        queue = sorted(suspects, key=lambda s: (s not in due, s.best.polarisation != side))
        carried = sharing(station, queue)
        return travel(station, self._router.height_scan(here, end, carried), carried)

    def _conclude(self, station: Station, here: Position) -> Move | None:
        """Give a suspect its maximum here, once a reading at rest has borne the estimate out."""
        settled = (s for s in self.pending.values() if not s.candidates and s.as_good_as_best(here))
        if (suspect := next(settled, None)) is None:
            return None
        if suspect not in self._read_here:
            return travel(station, here, [suspect])
        maximum = Maximum(
            setup=self._setup.key,
            number=suspect.target.number,
            frequency=suspect.frequency,
            position=here,
            reading=float(suspect.estimate.moves[-1].levels[-1]),
            cuts=cuts_of(suspect.estimate, here.polarisation),
        )
        return Move(setup=self._setup.key, position=here, maximum=maximum)

    def _go(self, station: Station, here: Position) -> Move:
        """Head for the next maximum of the tour, by way of what could still beat it."""
        suspects = list(self.pending.values())
        # The linearity check comes next, at the loudest signal's maximum.
        loudest = max(self._suspects, key=lambda each: each.loudness)
        end = loudest.best if wants_check(self._setup) else None
        goal = suspects.pop(self._router.first_of_tour(here, [s.best for s in suspects], end))
        others = [each for each in suspects if each.candidates]
        stop = self._router.detour(here, goal, others) if goal.candidates else goal.best
        return travel(station, stop, [goal, *others])
