"""One test of one run, and whether some others measured all that it asks for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields

from planrunner.documents.plan import Condition, Test, differing_keys
from planrunner.labfiles.limit import Limit
from planrunner.report import wording
from planrunner.report.content.run import ReportedRun
from planrunner.results.model import Final, TestResult, Verdict
from planrunner.results.modifications import kinds_of
from planrunner.results.verdict import conclude
from planrunner.units import format_span

# Any other key of a method says where the antenna is or what is read, so it must be the same.
_MAY_DIFFER = {each.name for each in fields(Test)} - {"method", "distance_conversion"} | {
    *("site", "absorber_height", "uniform_field", "polarisations"),
    *("reason", "connections", "operating_conditions"),
}


@dataclass(frozen=True, eq=False)
class Entry:
    run: ReportedRun
    test: Test
    found: TestResult

    @property
    def subject(self) -> str:
        """What a customer calls it."""
        test = self.test
        return test.title or f"{wording.label(test.method)}, {format_span(test.range)}"

    @property
    def name(self) -> str:
        position = 0 if self.is_empty else self.run.position
        return f"{self.subject} (run {position})" if position else self.subject

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.run.plan.conditions(self.test)

    @property
    def condition_names(self) -> list[str]:
        return [wording.condition_name(each, self.run.plan.eut) for each in self.conditions]

    @property
    def modifications(self) -> frozenset[str]:
        return kinds_of(self.run.modifications)

    @property
    def failures(self) -> list[Final]:
        return [final for final in self.found.deciding if final.verdict is Verdict.FAIL]

    @property
    def is_empty(self) -> bool:
        """Whether the run left it out, or ended before it."""
        found = self.found
        judged = all(point.code != "not-judged" for point in found.doubts)
        has_readings = found.deciding or found.spectra or found.peaks
        return found.verdict is Verdict.INCONCLUSIVE and judged and not has_readings

    @property
    def is_settled(self) -> bool:
        """Whether it passed or failed with nothing left open."""
        verdicts = {self.found.verdict, *(final.verdict for final in self.found.finals)}
        return not self.found.doubts and Verdict.INCONCLUSIVE not in verdicts

    @property
    def limit_titles(self) -> dict[str, str]:
        return wording.limit_titles(self.test) or {"": "None"}

    def verdict_under(self, limit: str) -> Verdict:
        found = self.found
        if len(self.test.limit_names) <= 1 or found.verdict is Verdict.PASS:
            return found.verdict
        # The first release stored no verdict for each limit.
        finals = (final for final in found.deciding if final.limit_name == limit)
        return found.limit_verdicts.get(limit) or conclude(finals, found.doubts)


def covering(wanted: Entry, others: Iterable[Entry], conditions: Sequence[str] = ()) -> list[Entry]:
    """Those that together have its range, in each of its conditions and under each of its limits.

    None, if they leave a gap.
    """
    test = wanted.test
    used: dict[Entry, None] = {}
    alike = [each for each in others if _measures_alike(each.test, test)]
    alike = [each for each in alike if each.test.range.overlap(test.range)]
    for condition in conditions or wanted.condition_names:
        for limit in test.limits or (None,):
            serving = [
                each
                for each in alike
                if condition in each.condition_names
                and (limit is None or any(_same(limit, other) for other in each.test.limits))
            ]
            if test.range.gaps(each.test.range for each in serving):
                return []
            used |= dict.fromkeys(serving)
    return list(used)


def _measures_alike(test: Test, wanted: Test) -> bool:
    sides, wanted_sides = (set(getattr(each, "polarisations", ())) for each in (test, wanted))
    return (
        not differing_keys(wanted, test, but=_MAY_DIFFER)
        and sides >= wanted_sides
        and test.receiver.bandwidth == wanted.receiver.bandwidth
    )


def _same(one: Limit, other: Limit) -> bool:
    """A library's limit has its own values for each site. A lab's is known only by its lines."""
    return one.name == other.name and (one.lines == other.lines or not (one.own or other.own))
