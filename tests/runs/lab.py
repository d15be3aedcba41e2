"""Small documents for quick runs, and ways to run them and to cut them short."""

import json
from dataclasses import dataclass
from pathlib import Path

from planrunner.engine.journal import Journal
from tests.commands import cli

PLAN = """\
planrunner: 1
name: Router
waivers: [{rule: whole-spectrum, reason: A narrow range makes a quick run}]
eut:
  name: R100
  size: {width: 30 cm, depth: 20 cm, height: 5 cm}
tests:
  - id: low
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 100 MHz, to: 200 MHz}
    limit: cispr32-class-b
"""
SECOND_TEST = PLAN[PLAN.index("  - id") :].replace("low", "high").replace("200", "300")
SECOND_TEST = SECOND_TEST.replace("100 MHz", "200 MHz")
BENCH = """\
planrunner: 1
name: Chamber
instruments:
  receiver: {driver: mock}
  turntable: {driver: mock}
  mast: {driver: mock}
paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, file: factor.csv, calibration_due: 2999-01-01}
      - {kind: cable, value: 1 dB}
"""
FACTOR = "Frequency (MHz),AF (dB/m)\n" + "".join(f"{mhz},8\n" for mhz in range(30, 1001, 10))
# By the two-ray formula, 25 dBpW here is about 36.5 dBµV/m at 3 m, against a limit of 40.
QUIET = """\
planrunner: 1
emitters:
  - {frequency: 125 MHz, erp: 25 dBpW, height: 0.9 m, polarisation: horizontal}
  - {frequency: 180 MHz, erp: 24 dBpW, height: 0.9 m, polarisation: horizontal}
"""
LOUD = QUIET.replace("25 dBpW", "33 dBpW")


@dataclass
class Lab:
    """A plan, a bench and a scene in one folder."""

    root: Path

    def __post_init__(self):
        self.plan = self.write("plan.yaml", PLAN)
        self.bench = self.write("bench.yaml", BENCH)
        self.factor = self.write("factor.csv", FACTOR)
        self.scene = self.write("scene.yaml", QUIET)
        self.out = self.root / "out"

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")
        return self.root / name

    def arguments(self, command="dry-run"):
        return command, self.plan, "--bench", self.bench, "--scene", self.scene, "--out", self.out

    def dry_run(self, *more):
        return cli(*self.arguments(), *more)

    def run(self, *more):
        return cli(*self.arguments("run"), *more)


def edit(file, old, new):
    data = file.read_bytes()
    assert old.encode() in data
    file.write_bytes(data.replace(old.encode(), new.encode(), 1))


def result_in(folder):
    return json.loads((folder / "result.json").read_bytes())


def events_in(folder):
    return [json.loads(line) for line in (folder / "journal.jsonl").read_bytes().splitlines()]


def levels_in(folder):
    finals = (final for test in result_in(folder)["tests"] for final in test["finals"])
    return {round(final["frequency_hz"] / 1e6): final["level"] for final in finals}


def contents_of(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def fail_at(monkeypatch, error, when):
    """Raise once, in place of the first journal line for which `when` holds."""
    append, raised = Journal.append, []

    def failing(journal, event):
        if not raised and when(event):
            raised.append(event)
            raise error
        append(journal, event)

    monkeypatch.setattr(Journal, "append", failing)


def starting(stage):
    """Picks the line that begins a step."""
    return lambda event: type(event).__name__ == "StepStarted" and stage in event.step
