"""The shapes that the receiver's IF filter may have. Each is 6 dB down at half its bandwidth."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from planrunner_hal.mock.maths import Maths, Values

# A Gaussian filter's, for each hertz of its 6 dB bandwidth. Pulses take it for every shape.
IMPULSE_BANDWIDTH = math.sqrt(math.pi / math.log(2)) / 2
_SKIRT = -80 * math.log10(2)  # of a Gaussian filter, in dB at one bandwidth off tune
_DETUNING = 4 * (math.sqrt(2) - 1)  # makes each of four stages 1.5 dB down at half a bandwidth


@dataclass(frozen=True, eq=False)
class Filter:
    """Offsets and widths are in units of its bandwidth."""

    skirt: Callable[[Values, Maths], Values]  # the change in dB at an offset
    reach: float  # the offset at which it is 150 dB down
    noise_bandwidth: float  # the integral of its power response


GAUSSIAN = Filter(lambda offset, xp: _SKIRT * offset**2, 2.5, IMPULSE_BANDWIDTH / math.sqrt(2))
FILTERS = {
    "gaussian": GAUSSIAN,
    "flat-top": Filter(  # Butterworth, of order 8
        lambda offset, xp: -10 * xp.log10(1 + 3 * (2 * offset) ** 16),
        reach=4.1,
        noise_bandwidth=3 ** (-1 / 16) * (math.pi / 16) / math.sin(math.pi / 16),
    ),
    "synchronous": Filter(  # four equal tuned circuits
        lambda offset, xp: -40 * xp.log10(1 + _DETUNING * offset**2),
        reach=58.3,
        noise_bandwidth=5 * math.pi / 16 / math.sqrt(_DETUNING),
    ),
}
