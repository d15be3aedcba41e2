"""How long a search will take. The weights were fitted to the benchmark's products.

They are shares of the textbook's time for one suspect, so that they hold for other motors too.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planrunner.measure.records import Target
from planrunner.measure.search import textbook
from planrunner.measure.search.adaptive.grid import SITE_FRINGE
from planrunner.measure.search.adaptive.suspect import CLOSE, MAY_YET_PASS, Suspect
from planrunner.measure.setup.model import Setup

_FIRST_SCANS, _EACH = 0.55, 0.085
_PULSED = 1.4  # for a line at the limit, whose pattern the prescan mostly missed
_PENDING, _IN_DOUBT, _ANYWHERE = 0.125, 0.17, 1.0
_LAST_CORNERS = 0.33  # for one that may be anywhere: its last few candidates lie far apart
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


def outlook(setup: Setup, pending: int, due: Sequence[Suspect], tour: float) -> Outlook:
    """Of a search that has begun. The `tour` of the maxima takes so many seconds."""
    detours = (
        (_ANYWHERE if each.estimate.may_be_anywhere else _IN_DOUBT)
        * math.sqrt(each.doubt * _fineness(setup, each.frequency) * SITE_FRINGE / each.grid.fringe)
        for each in due
    )
    unsure = sum(each.estimate.may_be_anywhere and each.doubt > 0 for each in due)
    shares = _PENDING * pending + math.hypot(*detours) + _LAST_CORNERS * math.sqrt(unsure)
    seconds = tour + shares * textbook.search_time(setup, 1)
    seconds += _height_scan_time(setup) * sum(bool(each.rest_of_the_mast()) for each in due)
    return Outlook(seconds, [each.target for each in due])


def _height_scan_time(setup: Setup) -> float:
    heights = setup.heights
    return _UP_AND_BACK * heights.width / setup.job.abilities.mast.speed if heights else 0.0


def _fineness(setup: Setup, frequency: float) -> float:
    return min(_USUAL_LOBE / float(setup.lobe(frequency)), _FINEST)
