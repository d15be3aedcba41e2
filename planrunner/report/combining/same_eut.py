"""Which runs may share a report. One verdict over runs that don't belong together is wrong."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from planrunner.documents.plan import Eut, differing_keys
from planrunner.problems import Problem
from planrunner.report.content.run import ReportedRun
from planrunner.results.modifications import kinds_of, modifications_of

_IDENTITY = ("name", "manufacturer", "model")
# These say what is measured and for how long, not what the EUT is.
_MAY_DIFFER = (
    *("modes", "voltages", "supplies", "layouts", "photos", "description", "serial"),
    *("warm_up", "cycle_time", "shortest_burst", "source_heights", "can_switch_off"),
)
_APART = "Give each a report of its own."


def obstacles(runs: Sequence[ReportedRun], names: Sequence[str]) -> Iterator[Problem]:
    """`names` are what a message calls the runs."""
    named, digests = list(zip(names, runs, strict=True)), {run.digest for run in runs}
    for name, run in named:
        if run.plan.proves_bench:
            yield Problem(f"{name} is a check of the bench, and has no EUT", _APART)
            return
        for each in run.result.remeasures:
            # Its own result no longer lists what failed before the modification.
            if each.modification and each.of not in digests:
                message = f"{name} remeasures the run {each.of[:12]} after a modification"
                yield Problem(message, "Name that run's folder too, so that its result is shown.")
    for (one_name, one), (other_name, other) in combinations(named, 2):
        if found := _difference(one, other):
            yield Problem(f"{one_name} and {other_name} {found[0]}", found[1])


def _difference(one: ReportedRun, other: ReportedRun) -> tuple[str, str] | None:
    if one.digest == other.digest:
        return "are the same run", "Name it once."
    if one.result.simulated != other.result.simulated:
        return "can't share a report: only one of them is simulated", _APART
    if one.imported != other.imported:
        return "can't share a report: only one of them is of imported traces", _APART
    first, second = one.plan.eut, other.plan.eut
    for key in _IDENTITY:
        if (was := getattr(first, key)) != (now := getattr(second, key)):
            return f"are of different EUTs: their {key} is {was!r} and {now!r}", _APART
    serials = one.recorded.serial, other.recorded.serial
    if all(serials) and serials[0] != serials[1]:
        return f"are of different samples: {serials[0]!r} and {serials[1]!r}", _APART
    if one.shares_readings(other) and _added(one) != _added(other):
        return "share readings, but are given different modifications", "Give both the same."
    keys = differing_keys(first, second, but=_MAY_DIFFER) + _layouts(first, second)
    if keys and kinds_of(one.modifications) == kinds_of(other.modifications):
        fix = "If the EUT was changed, state the later run's modifications with --details."
        return f"describe the EUT differently: {', '.join(keys)}", fix
    return None


def _added(run: ReportedRun) -> frozenset[str]:
    """The modifications that are stated only at issue."""
    return kinds_of(run.modifications) - kinds_of(modifications_of(run.result))


def _layouts(one: Eut, other: Eut) -> list[str]:
    pairs = ((a, b) for a in one.layouts for b in other.layouts if a.name == b.name)
    return [f"the layout {a.name!r}" for a, b in pairs if a != b]
