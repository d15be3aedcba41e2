"""How long a search will take. The weights were fitted to the benchmark's products.

They are shares of the textbook's time for one suspect, so that they hold for other motors too.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from planrunner.measure.records import Target
from planrunner.measure.search import textbook
from planrunner.measure.search.adaptive.suspect import CLOSE, MAY_YET_PASS, Suspect
from planrunner.measure.setup.model import Setup

_FIRST_SCANS, _EACH = 0.55, 0.085
_PULSED = 1.4  # for a line at the limit, whose pattern the prescan mostly missed
_IN_DOUBT, _ANYWHERE = 0.15, 0.47  # suspects share their moves, so these go by a square root
_HALVED = 10  # moves, after which half as much is left to do for one that may be anywhere
_UNCLEARED = 0.24  # for a varying signal that seems low; it often needs a final after all
_DETOURS = 2.0  # times the shortest tour
_UP_AND_BACK = 1.4  # lengths of the mast, to read a line at every height and return to its best
_USUAL_LOBE, _FINEST = 10.0, 1.5  # degrees; and a search gives up on a pattern that is much finer


class Outlook(NamedTuple):
    seconds: float  # of the moves
    due: Sequence[Target]  # those that are likely to get a final


def search_time(setup: Setup, suspects: int, pulsed: Iterable[tuple[float, float]] = ()) -> float:
    """The first height scans, and then about a sixth of a turn and a short detour for each.

    Each `pulsed` line is given by its frequency and its dB over the limit. They share their moves.
    """
    lines = (_fineness(setup, at) * 10 ** (min(over, 0.0) / 20) for at, over in pulsed)
    shares = _EACH * suspects + _FIRST_SCANS * bool(suspects) + _PULSED * math.hypot(*lines)
    return shares * textbook.search_time(setup, 1)


def height_scans_time(setup: Setup, lines: Sequence[tuple[str, float]]) -> float:
    """Each line is its kind and its dB over the limit. After a failure, none needs a scan."""
    if any(over >= MAY_YET_PASS for _, over in lines):
        return 0.0
    chances = (min(max(over + CLOSE[kind], 0.0), 1.0) for kind, over in lines)  # known to 1 dB
    return _height_scan_time(setup) * sum(chances)


def outlook(
    setup: Setup, due: Mapping[Suspect, int], others: Iterable[Suspect], tour: float
) -> Outlook:
    """Of a search that has begun.

    Each suspect that is `due` a final has had so many moves. Their `tour` takes so many seconds.
    """
    in_doubt = [each for each in due if each.is_in_doubt]
    anywhere = (e.estimate.may_be_anywhere / (1 + due[e] / _HALVED) for e in in_doubt)
    shares = _IN_DOUBT * math.sqrt(len(in_doubt)) + _ANYWHERE * math.hypot(*anywhere)
    shares += _UNCLEARED * sum(each.signal.code != "steady" for each in others)
    seconds = _DETOURS * tour + shares * textbook.search_time(setup, 1)
    seconds += _height_scan_time(setup) * sum(bool(each.rest_of_the_mast()) for each in due)
    return Outlook(seconds, [each.target for each in due])


def _height_scan_time(setup: Setup) -> float:
    heights = setup.heights
    return _UP_AND_BACK * heights.width / setup.job.abilities.mast.speed if heights else 0.0


def _fineness(setup: Setup, frequency: float) -> float:
    return min(_USUAL_LOBE / float(setup.lobe(frequency)), _FINEST)
