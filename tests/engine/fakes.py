"""A rig that only writes down what it is told, and small steps to run on it."""

from dataclasses import replace

from planrunner.engine import events
from planrunner.engine.executor import Executor
from planrunner.engine.journal import Journal
from planrunner.engine.steps import LabState, Record, Step, TraceFile
from planrunner_hal.abilities import RigAbilities
from planrunner_hal.protocols import Identity
from planrunner_hal.rig import Rig
from planrunner_hal.terms import Arrangement, EutState, Site


class Note(Record, frozen=True, tag="note"):
    value: float
    trace: TraceFile | None = None


class Clock:
    def __init__(self):
        self.time = 1000.0

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds


class Spy:
    identity = Identity(text="spy", simulated=True)

    def __init__(self, role, calls):
        self.role, self.calls, self.is_moving = role, calls, False

    def moving(self):
        return self.is_moving

    def ask(self, question, *, choices=(), default=""):
        self.calls.append(("operator.ask", question))
        return default

    def __getattr__(self, name):
        return lambda *arguments: self.calls.append((f"{self.role}.{name}", *arguments))


def spy_rig():
    calls = []
    roles = ("receiver", "turntable", "mast", "eut", "operator", "generator", "switch")
    return Rig(clock=Clock(), **{role: Spy(role, calls) for role in roles}), calls


def state(*, on=True, mode=None, port=None, warm_up=0.0, words="", **arrangement):
    return LabState(
        eut=EutState(on=on, mode=mode),
        arrangement=replace(Arrangement(site=Site.SAC, distance=3.0, path="bilog"), **arrangement),
        switch_port=port,
        warm_up=warm_up,
        instruction=words,
    )


def one_note(context):
    context.item("only", Note, lambda: Note(1.0))


def step(name, action=one_note, **fields):
    return Step(id=name, test="t", stage="prescan", title=name, action=action, **fields)


def begin(journal=None):
    journal = journal or Journal.in_memory()
    journal.append(
        events.Started(
            at="2027-01-01T00:00:00+00:00",
            software="0",
            source="mocks",
            simulated=True,
            abilities=RigAbilities(),
            steps=(),
        )
    )
    return journal


def execute(steps, rig, journal, **options):
    return Executor(rig, journal, only_path="bilog", **options).run(steps)
