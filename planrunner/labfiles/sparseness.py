"""Where a table's points are too far apart for straight lines between them."""

import math
from itertools import pairwise

from planrunner.labfiles.curve import Curve
from planrunner_hal.terms import Span

ALLOWANCE = 0.3  # dB, the term for interpolation in annex C's budget
_LOWEST_RESONANCE = 30e6  # below this, antennas are small against the wavelength


def sparse_stretches(curve: Curve, used: Span, *, resonant: bool) -> list[Span]:
    """Gaps over which a line against frequency and one against its logarithm part too far.

    An antenna is `resonant`: its factor may do anything in a gap of over an octave.
    """
    stretches = []
    for (low, first), (high, second) in pairwise(zip(curve.frequencies, curve.values, strict=True)):
        gap = Span(low, high)
        if math.isinf(high) or not gap.overlap(used):
            continue
        # The two lines are compared at the gap's middle on a log axis.
        parting = abs(second - first) * (0.5 - (math.sqrt(low * high) - low) / gap.width)
        if parting > ALLOWANCE or (resonant and high > 2 * max(low, _LOWEST_RESONANCE)):
            stretches.append(gap)
    return stretches
