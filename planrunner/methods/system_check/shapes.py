"""What the shape of a failed check's deviations suggests. It is a hint, and decides nothing."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from planrunner.results.model import Deviation, Verdict
from planrunner.units import format_frequency

Shape = Literal["uniform", "slope", "notch", "polarisation", "irregular"]

_SCATTER = 1.0  # dB either way: about what a comb generator holds from day to day
_SUSPECTS: dict[Shape, str] = {
    "uniform": "All lines have moved by about {median:+.1f} dB. Check the comb generator's "
    "battery, the pads, the preamplifier and its supply, and the connectors.",
    "slope": "The change runs evenly with frequency, to {worst:+.1f} dB at {at}. "
    "Check whether a cable has been worn or exchanged.",
    "notch": "There is a notch of {worst:+.1f} dB near {at}. Check the cables and connectors.",
    "polarisation": "Only the {side} lines have failed. Check how both antennas are turned, and "
    "how the antenna's cable hangs.",
    "irregular": "The change has no simple shape. Check where the comb generator and the antenna "
    "stand, and whether something has been left on the site.",
}


def shape_of(rows: Sequence[Deviation]) -> Shape:
    """Of one path's lines, each with a deviation, of which some have failed."""
    rows = sorted(rows, key=lambda row: row.frequency_hz)
    hertz = np.array([row.frequency_hz for row in rows])
    change = np.array([row.deviation_db for row in rows], dtype=float)
    failed = np.array([row.verdict is Verdict.FAIL for row in rows])
    if np.ptp(change) <= 2 * _SCATTER:
        return "uniform"
    sides = {row.polarisation for row in rows if row.verdict is Verdict.FAIL}
    others = np.array([row.polarisation not in sides for row in rows])
    # A narrow notch too may meet a line of one polarisation only.
    if others.any() and abs(change[others]).max() <= _SCATTER < abs(np.median(change[~others])):
        return "polarisation"
    root = np.sqrt(hertz / hertz[-1])  # a cable's loss goes with this
    if (
        len(set(hertz)) > 2
        and abs(change - np.polyval(np.polyfit(root, change, 1), root)).max() <= _SCATTER
    ):
        return "slope"
    deepest, usual = int(change.argmin()), np.median(change)
    dip = np.flatnonzero(change < (usual + change[deepest]) / 2)
    alone = len(dip) > 0 and dip[-1] - dip[0] < len(dip) + 1  # but for one line between
    return (
        "notch"
        if failed[deepest] and alone and change.max() <= usual + 2 * _SCATTER
        else "irregular"
    )


def hint(shape: Shape, rows: Sequence[Deviation]) -> str:
    worst = max(rows, key=lambda row: abs(row.deviation_db or 0.0))
    return _SUSPECTS[shape].format(
        median=np.median([row.deviation_db or 0.0 for row in rows]),
        worst=worst.deviation_db,
        at=format_frequency(worst.frequency_hz),
        side=worst.polarisation,
    )
