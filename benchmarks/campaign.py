"""The verdict campaign: seeded random scenes, judged against brute-force truth.

python -m benchmarks.campaign [--scenes 1000] [--first 0] [--jobs 2] [--unstated] [--plain] [--slow]
    [--excess DB]
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

from benchmarks.campaign_scenes import FEATURES, KINDS, case
from benchmarks.chamber import default_bench, measure, slowed

GUARD = 1.0  # dB: nearer to the limit than this, either verdict is right
MOST_INCONCLUSIVE = 0.02


@dataclass(frozen=True)
class Trial:
    seed: int
    kind: str
    problem: str
    features: tuple[str, ...]
    excess: float
    most: float
    verdict: str
    measured: float | None  # the worst final's excess
    doubts: tuple[str, ...]
    seconds: float

    @property
    def wrong_pass(self):
        return self.verdict == "pass" and self.excess > GUARD

    @property
    def wrong_fail(self):
        return self.verdict == "fail" and self.most < -GUARD

    @property
    def needlessly_inconclusive(self):
        return self.verdict == "inconclusive" and not self.problem


def trial(seed, state_timing=True, plain=False, slow=False, excess=None):
    drawn = case(seed, state_timing=state_timing, plain=plain, excess=excess)
    bench = slowed(drawn.bench or default_bench()) if slow else drawn.bench
    result = measure(drawn.plan, drawn.scene, seed=seed, bench=bench)
    (test,) = result.tests
    return Trial(
        seed,
        drawn.kind,
        drawn.problem,
        drawn.features,
        drawn.excess,
        drawn.most,
        str(result.verdict),
        max((-final.margin_db for final in test.finals), default=None),
        tuple(sorted({doubt.code for doubt in test.doubts})),
        result.duration_s,
    )


def summary(trials):
    """A Markdown table, by the kind of the deciding emission and then by problem."""
    groups = {kind: [t for t in trials if t.kind == kind and not t.problem] for kind in KINDS}
    groups["**no problem, all kinds**"] = [t for t in trials if not t.problem]
    groups["of these, plain"] = [t for t in trials if not (t.problem or t.features)]
    for feature in FEATURES:
        groups[f"with {feature}"] = [t for t in trials if feature in t.features]
    for problem in ("ambient", "overload", "noise"):
        groups[f"with {problem}"] = [t for t in trials if t.problem == problem]
    groups["**all**"] = trials
    yield "| Scenes | Count | Pass | Fail | Inconclusive | Wrong pass | Wrong fail | Within 1 dB |"
    yield "|---|" + "---:|" * 7
    for name, group in groups.items():
        verdicts = Counter(each.verdict for each in group)
        decided = [each for each in group if each.verdict != "inconclusive"]
        close = sum(
            t.measured is not None and t.excess - 1 <= t.measured <= t.most + 1 for t in decided
        )
        cells = (
            len(group),
            *(verdicts[each] for each in ("pass", "fail", "inconclusive")),
            sum(each.wrong_pass for each in group),
            sum(each.wrong_fail for each in group),
            f"{close / len(decided):.0%}" if decided else "",
        )
        yield f"| {name} | {' | '.join(map(str, cells))} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenes", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first scene's seed")
    parser.add_argument("--jobs", type=int, default=None, help="processes; by default one a core")
    parser.add_argument("--unstated", action="store_true", help="no plan states a cycle time")
    parser.add_argument("--plain", action="store_true", help="smooth patterns alone, and no solver")
    parser.add_argument("--slow", action="store_true", help="every instrument is slow to reply")
    parser.add_argument("--excess", type=float, help="dB over the limit, for every scene")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.scenes)
    trials = []
    with ProcessPoolExecutor(options.jobs) as pool:
        keys = {"state_timing": not options.unstated, "plain": options.plain, "slow": options.slow}
        for each in pool.map(partial(trial, excess=options.excess, **keys), seeds):
            trials.append(each)
            if each.wrong_pass or each.wrong_fail or each.needlessly_inconclusive:
                print(each, flush=True)
    print(*summary(trials), sep="\n")
    clean = [each for each in trials if not each.problem]
    unsure = sum(each.needlessly_inconclusive for each in clean)
    wrong = any(each.wrong_pass or each.wrong_fail for each in trials)
    return int(wrong or unsure > MOST_INCONCLUSIVE * len(clean))


if __name__ == "__main__":
    sys.exit(main())
