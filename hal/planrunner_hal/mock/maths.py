"""Lets each formula serve both one reading and a whole sweep.

A formula takes `xp`, which is `ARRAYS` (numpy) for a sweep and `FLOATS` for a single reading,
where numpy's overhead would cost ten times the arithmetic.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

Values: TypeAlias = Any  # a float, or an array with one for each point
Maths: TypeAlias = Any


def _interp(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    after = bisect_right(xs, x)
    if after == 0:
        return ys[0]
    if after == len(xs):
        return ys[-1]
    along = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + along * (ys[after] - ys[after - 1])


def _searchsorted(xs: Sequence[float], x: float, side: str) -> int:
    return bisect_right(xs, x)


def _vectorize(function: Callable[[float], float]) -> Callable[[float], float]:
    return function


ARRAYS: Maths = np
FLOATS: Maths = SimpleNamespace(
    any=bool,
    cos=math.cos,
    exp=math.exp,
    expm1=math.expm1,
    int64=int,
    interp=_interp,
    log=math.log,
    log10=math.log10,
    maximum=max,
    minimum=min,
    searchsorted=_searchsorted,
    sin=math.sin,
    sqrt=math.sqrt,
    take=lambda values, index: values[index],
    vectorize=_vectorize,
    where=lambda condition, yes, no: yes if condition else no,
)
_NEPERS = math.log(10) / 10


def power_of(decibels: Values, xp: Maths = FLOATS) -> Values:
    return xp.exp(decibels * _NEPERS)
