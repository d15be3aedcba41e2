"""The earlier checks that one can be compared with, and the rows that it adds to them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from statistics import fmean

from planrunner.documents.bench import Bench
from planrunner.documents.upkeep import SystemCheckTest
from planrunner.methods.system_check.lines import seen_by
from planrunner.methods.system_check.log import Check, Line, comparable, in_log, read_log
from planrunner.results.model import Result, TestResult, Verdict


@dataclass(frozen=True)
class History:
    """Of one path in one set-up, from the oldest check to the newest."""

    checks: tuple[Check, ...]
    runs_wanted: int

    @cached_property
    def baseline_checks(self) -> list[Check]:
        first = takewhile(lambda check: check.for_baseline, self.checks)
        return [each for each in first if each.verdict is Verdict.PASS]

    @property
    def is_whole(self) -> bool:
        """Once in use it stays as it is, so that a slow drift can't carry it along."""
        used = any(not each.for_baseline for each in self.checks)
        return used or len(self.baseline_checks) >= self.runs_wanted

    def baseline(self, line: Line) -> float | None:
        levels = [each.levels[line] for each in self.baseline_checks if line in each.levels]
        return fmean(levels) if levels else None


def setup_of(test: SystemCheckTest) -> str:
    """All in a test that moves a line or changes its level. Logs depend on these very words."""
    comb, sides = test.comb, "".join(sorted(each[0].upper() for each in test.polarisations))
    return in_log(
        f"{test.id}: {test.site} {test.distance:g} m {sides} antenna {test.height:g} m "
        f"comb {comb.height:g} m {comb.spacing / 1e6:.9g} MHz {comb.lines} lines "
        f"in {test.range.start / 1e6:.9g} to {test.range.stop / 1e6:.9g} MHz"
    )


def checks_of(bench: Bench, path: str, *, simulated: bool) -> list[Check]:
    """Simulated checks count only for simulated runs, and real ones only for real runs."""
    logged = read_log(bench.system_check.log) if bench.system_check else ()
    return [each for each in logged if (each.path, each.simulated) == (comparable(path), simulated)]


def history_of(test: SystemCheckTest, bench: Bench, path: str, *, simulated: bool) -> History:
    checks, setup = checks_of(bench, path, simulated=simulated), comparable(setup_of(test))
    return History(tuple(each for each in checks if each.setup == setup), test.baseline_runs)


def log_rows(
    test: SystemCheckTest, bench: Bench, found: TestResult, run: Result, digest: str
) -> Iterator[dict[str, str]]:
    for path in found.paths:
        history = history_of(test, bench, path, simulated=run.simulated)
        rows = [each for each in found.deviations if each.path == path]
        whole = bench.path(path).range.overlap(test.range) or test.range
        span = seen_by([each.frequency_hz for each in rows], whole)
        for row in rows:
            yield {
                # In a resumed run these lie apart. A pass is the older, and a failure the newer.
                "time": run.started_at if found.verdict is Verdict.PASS else run.finished_at,
                "verdict": found.verdict,
                "use": "check" if history.is_whole else "baseline",
                "path": in_log(path),
                "polarisation": str(row.polarisation),
                "frequency_mhz": f"{row.frequency_hz / 1e6:.12g}",
                "level_dbuv_m": f"{row.value:.2f}",
                "correction_db": f"{row.correction_db:z.2f}",
                "deviation_db": "" if row.deviation_db is None else f"{row.deviation_db:z.2f}",
                "from_mhz": f"{span.start / 1e6:.12g}",
                "to_mhz": f"{span.stop / 1e6:.12g}",
                "setup": setup_of(test),
                "source": "simulated" if run.simulated else "instruments",
                "run": digest,
            }
