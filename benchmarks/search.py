"""Chamber time and accuracy of the two search strategies, in whole runs of the same scenes."""

import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from benchmarks.chamber import class_b_plan, default_bench
from benchmarks.full_wave.workload import wire_workload
from benchmarks.workload import workload
from planrunner.engine import events
from planrunner.engine.executor import Executor
from planrunner.engine.journal import Journal
from planrunner.measure.records import Measurement
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import opening
from planrunner_hal.registry import declared

STRATEGIES = ("textbook", "adaptive")
STAGES = ("Before the prescan", "Prescan", "Search", "Finals", "Linearity check")
_STAGE_OF_STEP = {"prescan": "Prescan", "zoom": "Search", "linearity": "Linearity check"}


@dataclass(frozen=True)
class Group:
    name: str
    load: Callable  # from a seed
    share: float  # of the scenes that the first group has


GROUPS = (
    Group("10, full-wave", wire_workload, 1),
    Group("10, ideal", workload, 0.5),
    Group("10, rough", partial(workload, rough=True), 0.5),
    Group("1, rough", partial(workload, count=1, rough=True), 0.2),
    Group("40, rough", partial(workload, count=40, rough=True), 0.04),
)


@dataclass(frozen=True)
class Outcome:
    """One strategy on one scene."""

    distance: float
    stages: Counter  # seconds
    shortfalls: tuple[float, ...]  # in dB; infinite for an emission that got no final

    @property
    def seconds(self):
        return self.stages.total()


def run(load, strategy, *, seed=0):
    bench = default_bench()
    abilities = declared(bench.specs)
    plan = class_b_plan(load.distance, maximisation={"strategy": strategy}, **load.keys)
    program = compile_plan(plan, bench, abilities)
    rig, journal = mock_twin(bench, load.scene, seed=seed), Journal.in_memory()
    journal.append(opening(program, rig))
    if stop := Executor(rig, journal, only_path=program.only_path).run(program.steps):
        raise stop.error
    finals = journal.history.records([step.id for step in program.steps], Measurement)
    shortfalls = tuple(_shortfall(load, each, finals) for each in load.emissions)
    return Outcome(load.distance, _stages(journal.history), shortfalls)


def compare(scenes, jobs):
    """For each group, each strategy's outcomes. Tuning used seeds from 100,000 up."""
    results = {}
    with ProcessPoolExecutor(jobs) as pool:
        for group in GROUPS:
            seeds = range(max(round(scenes * group.share), 2))
            pairs = list(pool.map(_both, [group] * len(seeds), seeds))
            results[group] = dict(zip(STRATEGIES, zip(*pairs, strict=True), strict=True))
    return results


def time_table(results):
    yield "| Carriers | Scenes | Textbook | Adaptive | Ratio | 3 m | 10 m | Worst scene |"
    yield "|---|" + "---:|" * 7
    for group, outcomes in results.items():
        pairs = list(zip(outcomes["textbook"], outcomes["adaptive"], strict=True))
        cells = (
            len(pairs),
            *(f"{fmean(each.seconds for each in outcomes[name]):,.0f} s" for name in STRATEGIES),
            f"**{_ratio(pairs):.2f}**",
            *(f"{_ratio([p for p in pairs if p[0].distance == d]):.2f}" for d in (3, 10)),
            f"{max(_ratio([pair]) for pair in pairs):.2f}",
        )
        yield f"| {group.name} | {' | '.join(map(str, cells))} |"


def accuracy_table(results):
    yield "| Carriers | Strategy | Count | No final | ≤ 0.5 dB | ≤ 1 dB | Mean | Worst |"
    yield "|---|---|" + "---:|" * 6
    for group, outcomes in results.items():
        for name in STRATEGIES:
            losses = shortfalls(outcomes[name])
            measured = list(filter(math.isfinite, losses))
            cells = (
                f"{len(losses):,}",
                f"{len(losses) - len(measured)}",
                *(f"{fmean(loss <= most for loss in losses):.1%}" for most in (0.5, 1)),
                f"{fmean(measured):.3f} dB",
                f"{max(measured):.1f} dB",
            )
            yield f"| {group.name} | {name} | {' | '.join(cells)} |"


def stage_table(results):
    """Where the seconds go, in the full-wave scenes."""
    columns = stage_means(results)
    yield f"| Stage | {' | '.join(columns)} |"
    yield "|---|" + "---:|" * len(columns)
    for stage in STAGES:
        yield f"| {stage} | {' | '.join(f'{each[stage]:,.0f} s' for each in columns.values())} |"


def stage_means(results):
    return {
        f"{name.capitalize()}, {distance} m": {
            stage: fmean(each.stages[stage] for each in outcomes if each.distance == distance)
            for stage in STAGES
        }
        for distance in (3, 10)
        for name, outcomes in results[GROUPS[0]].items()
    }


def shortfalls(outcomes):
    return [loss for each in outcomes for loss in each.shortfalls]


def _both(group, seed):
    load = group.load(seed)
    return [run(load, strategy, seed=seed) for strategy in STRATEGIES]


def _ratio(pairs):
    return sum(new.seconds for _, new in pairs) / sum(old.seconds for old, _ in pairs)


def _stages(history):
    stages, before = Counter(), 0.0
    for item in (event for event in history.events if isinstance(event, events.Item)):
        stage = _STAGE_OF_STEP.get(step := item.step.rpartition("/")[2], STAGES[0])
        if step == "final":
            stage = "Finals" if item.kind == "final" else "Search"
        stages[stage] += item.elapsed - before
        before = item.elapsed
    return stages


def _shortfall(load, emission, finals):
    own = [each.position for each in finals if abs(each.frequency - emission.frequency) < 60e3]
    if not own:
        return math.inf
    return load.shortfall(emission, own[-1].azimuth, own[-1].height, own[-1].polarisation)
