"""A correction against frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from planrunner_hal.terms import Span

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Curve:
    """Values in dB at ascending frequencies, joined by straight lines. Never extrapolated."""

    frequencies: tuple[float, ...]
    values: tuple[float, ...]
    interpolation: Literal["linear", "log"] = "linear"  # the frequency axis of those lines

    @classmethod
    def constant(cls, value: float) -> Curve:
        return cls((0.0, math.inf), (value, value))

    @property
    def span(self) -> Span:
        return Span(self.frequencies[0], self.frequencies[-1])

    def at(self, frequencies: ArrayLike) -> NDArray[np.float64]:
        """The values at some frequencies; NaN where the curve doesn't reach."""
        import numpy as np  # slow to import, and validating a plan doesn't need it

        hertz = np.asarray(frequencies, dtype=np.float64)
        known = np.asarray(self.frequencies)
        if self.interpolation == "log":
            hertz, known = np.log(np.maximum(hertz, 1e-300)), np.log(known)
        return np.asarray(np.interp(hertz, known, self.values, np.nan, np.nan))
