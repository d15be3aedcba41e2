"""Whole runs that are judged by their verdicts: ordinary products, and carriers near the limit."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

from benchmarks.chamber import LATENCY, class_b_plan, default_bench, measure, slowed
from benchmarks.full_wave.workload import microwave_workload, wire_workload
from benchmarks.hands import by_hand
from benchmarks.products import product, unlisted
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.registry import declared

_VERDICTS = ("pass", "fail", "inconclusive")
_OTHERS = (-3, -4, -5, -6, -8)  # dB over the limit, beside the carrier that decides
_NEAR = {  # the workload, and whether a person moves the axes
    "to 1 GHz, motors": (wire_workload, False),
    "to 1 GHz, by hand": (wire_workload, True),
    "1 to 6 GHz, motors": (microwave_workload, False),
    "1 to 6 GHz, by hand": (microwave_workload, True),
}


def product_table(scenes, jobs):
    """Tuning used the seeds under 700, and those from 100,000 up."""
    with ProcessPoolExecutor(jobs) as pool:
        seeds = range(900, 900 + scenes)
        runs, axes, slow = (
            list(pool.map(_product, seeds, [roles] * scenes))
            for roles in ((), ("turntable", "mast"), tuple(LATENCY))
        )
    groups = {
        "under the limit": [each for each in runs if not each[0]],
        "2 dB over": [each for each in runs if each[0]],
        "all": runs,
        "slow positioners": axes,
        "slow receiver too": slow,
    }
    titles = "Count | Pass | Fail | Inconclusive | Mean | Longest | Rows | Six | At first | Halfway"
    yield f"| Products | {titles} |"
    yield "|---|" + "---:|" * 10
    for name, own in groups.items():
        if not own:  # a few products may all pass
            continue
        _, verdicts, minutes, rows, whole, at_first, halfway = zip(*own, strict=True)
        cells = (
            len(own),
            *map(Counter(verdicts).__getitem__, _VERDICTS),
            f"{fmean(minutes):.1f} min",
            f"{max(minutes):.1f} min",
            f"{fmean(rows):.1f}",
            f"{fmean(whole):.0%}",
            f"{fmean(at_first):.0%}",
            f"{fmean(halfway):.0%}",
        )
        yield f"| {name} | {' | '.join(map(str, cells))} |"
    ratios = [late[2] / quick[2] for quick, late in zip(runs, slow, strict=True)]
    yield ""
    yield (
        f"With all replies slow, a product takes {fmean(ratios):.2f} times as long on average, "
        f"and {sum(each > 1.5 for each in ratios)} take over 1.5 times."
    )


def near_limit_table(scenes, jobs):
    yield "| Range, axes | Highest carrier | Count | Pass | Fail | Inconclusive | Prompts |"
    yield "|---|---|" + "---:|" * 5
    with ProcessPoolExecutor(jobs) as pool:
        for name in _NEAR:
            for over, count in ((1.1, scenes), (-3, max(scenes // 4, 1))):
                runs = pool.map(_near, [name] * count, [over] * count, range(count))
                verdicts, prompts = zip(*runs, strict=True)
                asked = f"{min(prompts)} to {max(prompts)}" if max(prompts) else ""
                cells = (count, *map(Counter(verdicts).__getitem__, _VERDICTS), asked)
                yield f"| {name} | {over:+g} dB | {' | '.join(map(str, cells))} |"


def _product(seed, slow):
    drawn, bench, shown = product(seed), slowed(default_bench(), slow), []
    plan = class_b_plan(drawn.distance, **drawn.keys)
    program = compile_plan(plan, bench, declared(bench.specs))
    result = run_in_memory(program, mock_twin(bench, drawn.scene, seed=seed), watch=shown.append)
    first = next(each for each in shown if each.step.stage == "zoom")
    middle = next(each for each in shown if each.elapsed >= (first.elapsed + result.duration_s) / 2)
    foreseen = (
        abs(each.time_left / (result.duration_s - each.elapsed) - 1) <= 0.25
        for each in (first, middle)
    )
    finals = result.tests[0].finals
    rows, whole = len(finals), not unlisted(drawn, finals)
    return drawn.excess > 0, result.verdict, result.duration_s / 60, rows, whole, *foreseen


def _near(name, over, seed):
    workload, hands = _NEAR[name]
    overs = list(_OTHERS)
    overs.insert(seed % 6, over)
    load = workload(seed, overs)
    plan = class_b_plan(load.distance, **load.keys)
    if not hands:
        return measure(plan, load.scene, seed=seed).verdict, 0
    result, prompts = by_hand(plan, load.scene, seed=seed)
    return result.verdict, len(prompts)
