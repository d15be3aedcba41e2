"""One emission as a point saw it: at each distance, and there on each of a loop's axes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from planrunner.engine.steps import Evidence
from planrunner.evaluation.amending import Traced
from planrunner.measure.records import SuspectList, recorded
from planrunner.measure.setup.model import Setup
from planrunner.standard.loops import sum_of_axes

EXTRAPOLATION = "extrapolation"  # the kind of term that leads to the standard distance


@dataclass(frozen=True, kw_only=True)
class Spot:
    """The field at one distance, as measured there and in the limit's unit."""

    lead: Traced  # its strongest component
    level: float
    least: float
    most: float
    axes: dict[str, str]  # a loop's components, in words

    @property
    def over_lead(self) -> float:
        return self.level - _as_measured(self.lead, self.lead.row.level)


def emissions(rows: Sequence[Traced]) -> Iterator[list[Traced]]:
    """Gather a point's rows, the worst first, with at most one from each set-up."""
    left = sorted(rows, key=lambda each: each.row.margin_db or 0.0)
    while left:
        alike = (each for each in reversed(left) if _coincide(left[0], each))
        group = list({each.setup.key: each for each in alike}.values())
        left = [each for each in left if all(each is not member for member in group)]
        yield group


def spots(
    group: Sequence[Traced], setups: Sequence[Setup], evidence: Evidence
) -> dict[float, Spot]:
    """By distance, from the nearest."""
    by_distance: dict[float, list[Traced]] = {}
    for each in group:
        by_distance.setdefault(each.setup.arrangement.distance, []).append(each)
    return {d: _spot(rows, setups, evidence) for d, rows in sorted(by_distance.items())}


def _coincide(one: Traced, other: Traced) -> bool:
    def line(each: Traced) -> tuple[object, ...]:
        row = each.row
        return each.setup.condition, each.setup.span, row.limit_name, row.limit_detector

    near = one.row.frequency_hz in other.reach or other.row.frequency_hz in one.reach
    return near and line(one) == line(other)


def _spot(rows: list[Traced], setups: Sequence[Setup], evidence: Evidence) -> Spot:
    """Equation 6a. An axis with no final counts as all that its prescan could have hidden."""
    lead = max(rows, key=lambda each: each.row.level)
    levels = {each.setup.arrangement.loop_axis: _as_measured(each, each.row.level) for each in rows}
    bounds = {
        each.arrangement.loop_axis: _bound(each, lead, evidence)
        for each in setups
        if _stands_with(each, lead.setup) and each.arrangement.loop_axis not in levels
    }
    known = {axis: bound for axis, bound in bounds.items() if math.isfinite(bound)}
    axes = {str(axis): f"{level:.1f}" for axis, level in levels.items() if axis}
    axes |= {str(axis): f"≤ {known[axis]:.1f}" if axis in known else "?" for axis in bounds}
    return Spot(
        lead=lead,
        level=sum_of_axes([*levels.values(), *known.values()]),
        least=sum_of_axes(_as_measured(each, each.least) for each in rows),
        most=sum_of_axes([*(_as_measured(each, each.most) for each in rows), *bounds.values()]),
        axes=dict(sorted(axes.items())),
    )


def _stands_with(one: Setup, other: Setup) -> bool:
    same_place = one.arrangement.distance == other.arrangement.distance
    return same_place and (one.condition, one.span) == (other.condition, other.span)


def _as_measured(traced: Traced, level: float) -> float:
    return level - sum(term.db for term in traced.row.terms if term.kind == EXTRAPOLATION)


def _bound(setup: Setup, lead: Traced, evidence: Evidence) -> float:
    """No detector reads over the peak that a prescan held."""
    for suspect_list in recorded(evidence, SuspectList, setup.key):
        arrays, polarisation = evidence.load(suspect_list.traces), setup.polarisations[0]
        near = np.abs(arrays["frequencies"] - lead.row.frequency_hz) <= setup.bandwidth
        if near.any():
            terms = (t.db for t in lead.row.terms if t.kind not in ("ambient", EXTRAPOLATION))
            return float(arrays[polarisation][near].max() + setup.off_tune_loss) + sum(terms)
    return math.inf
