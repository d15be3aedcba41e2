"""The program's own speed, in whole processes. It needs POSIX, for a process's peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import yaml

from benchmarks.chamber import default_bench
from benchmarks.workload import workload
from planrunner.documents.scene import scene_yaml
from planrunner.engine.executor import Executor
from planrunner.engine.steps import Record, Step
from planrunner.mocks.twin import mock_twin
from planrunner.runs.writer import new_folder
from planrunner_hal.mock.scene import Scene

_STEPS = 2000
_SAMPLE_PLAN = Path(__file__).parent.parent / "plans" / "class-b-3m.yaml"
_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
# A child starts with its parent's peak memory, so a small process stands between.
_STOPWATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor: float  # seconds; unlike the first, little changed by other work on the machine
    megabytes: float


class Note(Record, frozen=True, tag="note"):
    level: float


def speed_table(repeats):
    yield "| Command | Target | Time | Processor time | Memory |"
    yield "|---|---|---:|---:|---:|"
    with tempfile.TemporaryDirectory() as folder:
        text = _SAMPLE_PLAN.read_text(encoding="utf-8")
        plans = [Path(folder, f"plan-{number}.yaml") for number in range(200)]
        for number, plan in enumerate(plans):
            plan.write_text(text.replace("R100", f"R{number}"), encoding="utf-8")
        rows = (
            ("`--help`", "0.15 s", _best(repeats, "--help")),
            ("`validate`, one plan", "0.4 s", _best(repeats, "validate", plans[0])),
            ("`validate`, 200 plans", "3 s", _best(repeats, "validate", *plans)),
            ("`dry-run`, ten emissions, with its report", "2 s, 300 MB", _dry_run(repeats, 10)),
        )
    for name, target, cost in rows:
        figures = f"{cost.seconds:.2f} s | {cost.processor:.2f} s | {cost.megabytes:.0f} MB"
        yield f"| {name} | {target} | {figures} |"
    for name, target, durable in (("in a dry run", "0.5 ms", False), ("synced to disk", "", True)):
        seconds, processor = min(_step_overhead(durable) for _ in range(repeats))
        figures = f"{seconds * 1e3:.2f} ms | {processor * 1e3:.2f} ms"
        yield f"| One step with its journal, {name} | {target} | {figures} | |"


def growth_table(repeats):
    yield "| A dry run with ten times the | Processor time | Growth | Memory | Growth |"
    yield "|---|" + "---:|" * 4
    modes = [f"mode-{number}" for number in range(10)]
    small = _dry_run(repeats, 4)
    for name, large in (
        ("modes, 1 to 10", _dry_run(repeats, 4, eut={"modes": modes})),
        ("emissions, 4 to 40", _dry_run(repeats, 40)),
        ("points, 16,000 to 160,000 a sweep", _dry_run(repeats, 4, prescan={"step": "6 kHz"})),
    ):
        yield (
            f"| {name} | {small.processor:.1f} s to {large.processor:.1f} s "
            f"| ×{large.processor / small.processor:.1f} "
            f"| {small.megabytes:.0f} MB to {large.megabytes:.0f} MB "
            f"| ×{large.megabytes / small.megabytes:.1f} |"
        )


def _dry_run(repeats, emissions, eut=(), **test):
    document = yaml.safe_load(_SAMPLE_PLAN.read_text(encoding="utf-8"))
    document["eut"].update(eut)
    document["tests"][0].update(test)
    with tempfile.TemporaryDirectory() as folder:
        plan, scene = Path(folder, "plan.yaml"), Path(folder, "scene.yaml")
        plan.write_text(yaml.safe_dump(document), encoding="utf-8")
        scene.write_text(scene_yaml(workload(0, emissions).scene), encoding="utf-8")
        return _best(repeats, "dry-run", plan, "--scene", scene)


def _best(repeats, *arguments):
    return Cost(*map(min, zip(*(_once(arguments) for _ in range(repeats)), strict=True)))


def _once(arguments):
    with tempfile.TemporaryDirectory() as folder:
        program = Path(sys.executable).with_name("planrunner")
        out = ("--out", folder) if arguments[0] == "dry-run" else ()
        command = [sys.executable, "-c", _STOPWATCH, program, *arguments, *out]
        # An installed program has its bytecode, which here the first of the runs writes.
        env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
        done = subprocess.run(command, env=env, capture_output=True, encoding="utf-8", check=True)
    code, seconds, processor, memory = map(float, done.stdout.split())
    if code not in (0, 1):  # a dry run may fail its limit
        raise RuntimeError(f"planrunner {arguments[0]} exited with {code:.0f}: {done.stderr}")
    return seconds, processor, memory / _PER_MEGABYTE


def _step_overhead(durable):
    """Seconds for each of many steps that only journal one small record."""

    def action(context):
        context.item("note", Note, lambda: Note(1.0))

    steps = [
        Step(id=str(number), test="test", stage="final", title="Note", action=action)
        for number in range(_STEPS // 10 if durable else _STEPS)
    ]
    rig = mock_twin(default_bench(), Scene(), seed=0)
    with tempfile.TemporaryDirectory() as out, new_folder(out, "", durable=durable) as writer:
        began, used = time.perf_counter(), time.process_time()
        if stop := Executor(rig, writer.journal, only_path=None).run(steps):
            raise stop.error
        return (time.perf_counter() - began) / len(steps), (time.process_time() - used) / len(steps)
