"""A run that leaves nothing on disk, for campaigns of many scenes."""

from planrunner.engine import events
from planrunner.engine.executor import Executor, Watcher
from planrunner.engine.journal import Journal
from planrunner.program.compile import Program
from planrunner.results.model import Result
from planrunner.runs.result import conclude, waived_gaps
from planrunner.version import RULES, __version__
from planrunner_hal.rig import Rig


def opening(program: Program, rig: Rig) -> events.Started:
    """The first line of a journal, as far as the program and the rig decide it."""
    return events.Started(
        at=events.now(),
        software=__version__,
        rules=RULES,
        source="instruments",
        simulated=rig.simulated,
        identities={role: identity.text for role, identity in sorted(rig.identities.items())},
        abilities=program.abilities,
        steps=program.planned,
        doubts=waived_gaps(program.plan, program.bench),
        scope=program.scope,
    )


def run_in_memory(program: Program, rig: Rig, watch: Watcher | None = None) -> Result:
    """An instrument's fault gives a partial result. Ctrl-C and bugs are raised after the stop."""
    journal = Journal.in_memory()
    journal.append(opening(program, rig))
    if stop := Executor(rig, journal, only_path=program.only_path, watch=watch).run(program.steps):
        if stop.is_bug or stop.event.status == "interrupted":
            raise stop.error
        journal.stop(stop.event)
    return conclude(program.plan, program.bench, journal.history, journal.store)
