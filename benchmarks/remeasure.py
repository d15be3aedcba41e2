"""One frequency of a run, searched and measured again: how long, and how near the truth."""

from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

from benchmarks.chamber import class_b_plan, default_bench
from benchmarks.full_wave.workload import wire_workload
from planrunner.engine.events import Scope
from planrunner.engine.executor import Executor
from planrunner.engine.journal import Journal
from planrunner.measure.records import Measurement
from planrunner.measure.stages.again import steps_again
from planrunner.methods.registry import setups_of
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import opening
from planrunner.runs.result import evidence_of
from planrunner_hal.registry import declared

_EACH = 3  # carriers of a scene


def remeasure_table(scenes, jobs):
    """Tuning used the seeds under 50."""
    seeds = range(50, 50 + max(scenes // 4, 1))
    with ProcessPoolExecutor(jobs) as pool:
        runs = [each for found in pool.map(_scene, seeds) for each in found]
    seconds, shortfalls = zip(*runs, strict=True)
    yield "| Frequencies | Mean | Longest | Under 3 minutes | Within 1 dB |"
    yield "|" + "---:|" * 5
    quick, close = fmean(s < 180 for s in seconds), fmean(s <= 1 for s in shortfalls)
    times = f"{fmean(seconds):.0f} s | {max(seconds):.0f} s"
    yield f"| {len(runs)} | {times} | {quick:.0%} | {close:.0%} |"


def _scene(seed):
    load = wire_workload(seed)
    return measure_again(load, load.emissions[seed % _EACH :: _EACH][:_EACH], seed)


def measure_again(load, carriers, seed):
    """After one prescan: the seconds that each carrier takes, and its final's shortfall in dB."""
    bench, journal = default_bench(), Journal.in_memory()
    plan = class_b_plan(load.distance, **load.keys)
    program = compile_plan(plan, bench, declared(bench.specs), Scope(prescan_only=True))
    rig = mock_twin(bench, load.scene, seed=seed)
    journal.append(opening(program, rig))
    assert not Executor(rig, journal, only_path=None).run(program.steps)
    (setup,), found = setups_of(program.jobs[0]), []
    evidence = evidence_of(journal.history, journal.store, setup.job.test.id)
    for carrier in carriers:
        steps = steps_again([(setup, [carrier.frequency])], evidence, f"{carrier.frequency}")
        began = journal.history.elapsed
        assert not Executor(
            mock_twin(bench, load.scene, seed=seed + 1), journal, only_path=None
        ).run(steps)
        at = journal.history.records([step.id for step in steps], Measurement)[-1].position
        shortfall = load.shortfall(carrier, at.azimuth, at.height, at.polarisation)
        found.append((journal.history.elapsed - began, shortfall))
    return found
