"""A folder with a bench of mocks, whose chain adds up by hand: 15 + 2 − 30 dB."""

import json

import yaml

from planrunner.documents.load import load_bench, load_plan
from planrunner.documents.scene import load_scene
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.registry import declared
from tests.commands import cli
from tests.rules.plans import merged, write

WHOLE = {"from": "30 MHz", "to": "1 GHz"}
SITE = {"site": "sac", "distance": "3 m"}
CHECK = SITE | {
    "method": "system-check",
    "range": WHOLE,
    "comb": {"spacing": "25 MHz", "lines": 12},
    "baseline_runs": 1,
}
CALIBRATION = {
    "method": "path-calibration",
    "range": WHOLE,
    "path": "bilog",
    "element": "cable",
    "step": "20 MHz",
}
NSA = SITE | {
    "method": "site-attenuation",
    "range": WHOLE,
    "frequencies": ["50 MHz", "100 MHz", "200 MHz", "300 MHz", "500 MHz"],
}
EMISSION = SITE | {
    "method": "field-strength",
    "range": {"from": "120 MHz", "to": "130 MHz"},
    "limit": "cispr32-class-b",
}
BENCH = yaml.safe_load("""
planrunner: 1
name: A bench
instruments: {receiver: {driver: mock, serial: R-7}, generator: {driver: mock, serial: G-9}}
system_check: {log: checks.csv, max_age: 24 h}
paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, value: 15 dB/m}
      - {kind: cable, value: 2 dB, serial: C-3}
      - {kind: preamplifier, value: 30 dB}
  - id: feed
    range: {from: 30 MHz, to: 1 GHz}
    chain: [{kind: transmitting-antenna, value: 0 dBd}, {kind: attenuator, value: 6 dB}]
""")


def cable(**keys):
    return {"faults": [{"path": "bilog", "kind": "cable", **keys}]}


def notch(megahertz, loss, width):
    return {
        "notch": {"frequency": f"{megahertz} MHz", "loss": f"{loss} dB", "width": f"{width} MHz"}
    }


def in_notch(hertz, megahertz, loss, width):
    """The scene's notch, by the formula in the manual."""
    return loss / (1 + (2 * (hertz / 1e6 - megahertz) / width) ** 2)


class Lab:
    def __init__(self, folder):
        self.folder, self.log, self.runs = folder, folder / "checks.csv", 0
        self.bench = write(folder / "bench.yaml", BENCH)

    def change_bench(self, **changes):
        write(self.bench, merged(yaml.safe_load(self.bench.read_text("utf-8")), changes))

    def edit(self, file, old, new):
        text = file.read_text("utf-8")
        assert old in text
        file.write_text(text.replace(old, new), "utf-8")

    def set_element(self, path, index, **element):
        bench = yaml.safe_load(self.bench.read_text("utf-8"))
        bench["paths"][path]["chain"][index] = element
        write(self.bench, bench)

    def plan(self, test, **keys):
        eut = {"eut": {"name": "R100"}} if "limit" in test else {}
        plan = {"planrunner": 1, "name": "A plan", **eut, "tests": [{"id": "t", **test}], **keys}
        return write(self.folder / "plan.yaml", plan)

    def scene(self, scene):
        return write(self.folder / "scene.yaml", {"planrunner": 1, "emitters": [], **scene})

    def run(self, test, scene=None, *flags, command="run"):
        """Through the command line. `out` is then its folder."""
        self.runs += 1
        self.out = self.folder / f"run-{self.runs}"
        flags += ("--scene", self.scene(scene)) if scene is not None else ()
        return cli(command, self.plan(test), "--bench", self.bench, "--out", self.out, *flags)

    @property
    def found(self):
        return json.loads((self.out / "result.json").read_bytes())["tests"][0]

    @property
    def report(self):
        return (self.out / "report.html").read_text("utf-8")

    def rig(self, scene=None):
        return mock_twin(load_bench(self.bench), load_scene(self.scene(scene or {})), seed=1)

    def measure(self, test, scene=None, rig=None):
        """In memory, which adds nothing to the log."""
        plan, bench = load_plan(self.plan(test)), load_bench(self.bench)
        program = compile_plan(plan, bench, declared(bench.specs))
        return run_in_memory(program, rig or self.rig(scene)).tests[0]


def codes(entries):
    return {each.code for each in entries}
