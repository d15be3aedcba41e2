"""One corrected reading, with no run folder. The EUT stays as it is, unless a mode is named."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Condition, Eut, Plan, Test
from planrunner.documents.upkeep import require_an_eut
from planrunner.engine.executor import Executor
from planrunner.engine.graph import build_graph
from planrunner.engine.journal import Journal
from planrunner.engine.signals import Signals
from planrunner.engine.steps import Context, Step
from planrunner.evaluation.by_hand import kept_rows
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.limits import correction
from planrunner.measure.setup.model import Row, Setup, full_turn
from planrunner.measure.stages.panel import Dial, Panel, Place, check_dial, check_place
from planrunner.methods.method import Demand
from planrunner.methods.registry import setups_of
from planrunner.problems import InputError, Problem, Severity, did_you_mean, raise_on_errors
from planrunner.program import preflight
from planrunner.program.compile import Program, jobs_of
from planrunner.results.model import Final
from planrunner.runs.at_the_bench import UNWATCHED, instruments
from planrunner.runs.inputs import Inputs, made_scene
from planrunner.runs.locks import bench_lock
from planrunner.runs.readiness import SCENE_ON_INSTRUMENTS, Ready
from planrunner.runs.upkeep import simulated_tables, unchecked
from planrunner.standard.bands import BANDS
from planrunner.standard.loops import UNDER_30MHZ
from planrunner.units import format_frequency
from planrunner_hal.declaring import is_simulated
from planrunner_hal.mock.scene import Scene
from planrunner_hal.registry import declared, uses_mocks
from planrunner_hal.terms import Arrangement, Polarisation, Site, Span

NO_PLAN = Plan(name="One reading", eut=Eut(name=""), tests=())

_USUAL_DISTANCE = 3.0  # with no plan; only mocks and the simulator use it


@dataclass(frozen=True)
class SpotReading:
    rows: list[Final]  # for each limit line and detector
    simulated: bool
    warnings: list[str]  # of the instruments


def setup_at(inputs: Inputs, frequency: float, path: str | None, mode: str | None) -> Setup:
    """The plan's first set-up at a frequency, or with no plan, the bench's first path."""
    plan, bench = inputs.plan, inputs.bench
    require_an_eut(plan, "measure --plan", "Leave --plan out.")
    if path and path not in (ids := [each.id for each in bench.paths]):
        raise InputError(Problem(f"the bench has no path '{path}'", did_you_mean(path, ids)))
    bench = replace(bench, paths=tuple(each for each in bench.paths if path in (None, each.id)))
    jobs = jobs_of(plan, bench, declared(bench.specs))
    setups = [s for job in jobs for s in setups_of(job)] if jobs else _plain(bench, mode)
    setups = [each for each in setups if frequency in each.span]
    if not setups:
        what = (
            "the plan has no test that takes a single reading" if jobs else "the bench has no path"
        )
        fix = "Check the frequency and the bench's paths" + (
            ", or leave --plan out." if jobs else "."
        )
        raise InputError(Problem(f"{what} for {format_frequency(frequency)}", fix))
    modes = [each.condition.mode for each in setups]
    if mode and mode not in modes:
        known = [each for each in modes if each]
        raise InputError(Problem(f"the plan has no mode '{mode}' there", did_you_mean(mode, known)))
    setup = setups[modes.index(mode) if mode else 0]
    if not all(
        np.isfinite(correction(setup, np.array([frequency]), each)) for each in Polarisation
    ):
        message = f"a table of the path '{setup.path.id}' has no value at this frequency"
        raise InputError(Problem(message, "Extend it.", setup.path.source.at("chain")))
    return replace(setup, condition=Condition(mode=mode))


def cautions(inputs: Inputs, setup: Setup, frequency: float) -> tuple[Problem, ...]:
    """What would stop a run only warns here: one reading is how a fault is looked for."""
    used = Demand(
        span=setup.span, path=setup.path.id, transducer="", bandwidth=0, detectors=frozenset()
    )
    bench, here = inputs.bench, Span(frequency - 1, frequency + 1).overlap(setup.span)
    found = [*preflight.overdue(bench, [used], date.today(), Severity.WARNING)]
    if not is_simulated(bench.specs):
        raise_on_errors(simulated_tables(inputs.files))
    found += preflight.log_problems(bench) or unchecked(
        bench, [(setup.path.id, here or setup.span)]
    )
    return tuple(replace(each, mend="", severity=Severity.WARNING) for each in found)


def read_once(
    inputs: Inputs, setup: Setup, dial: Dial, place: Place, dwell: float, signals: Signals
) -> SpotReading:
    check_dial(setup, dial)
    check_place(setup, place)
    mocked, rows = uses_mocks(inputs.bench.specs), []
    if inputs.scene and not mocked:
        raise InputError(SCENE_ON_INSTRUMENTS)
    if mocked and not inputs.scene:
        inputs = replace(inputs, scene=made_scene(inputs) if inputs.plan.tests else Scene())

    def read(context: Context) -> None:
        rig, state = context.rig, setup.state
        rig.operator.arrange(state.arrangement, "")
        if rig.switch and state.switch_port:
            rig.switch.select(state.switch_port)
        if setup.condition.mode:
            rig.eut.apply(state.eut)
        panel = Panel(context, setup, dial)
        panel.move(place)
        rows.extend(kept_rows(setup, panel.take(dwell)))

    step = Step(id="reading", test="", stage="manual", title="One reading", action=read)
    program = Program(
        plan=inputs.plan,
        bench=inputs.bench,
        abilities=setup.job.abilities,
        graph=build_graph([step]),
        steps=(step,),
    )
    ready = Ready(inputs=inputs, program=program, dry=False, warnings=())
    with (
        bench_lock(inputs.bench),
        instruments(ready, signals, UNWATCHED, seed=0, elapsed=0.0, log=None) as rig,
    ):
        executor = Executor(rig, Journal.in_memory(), only_path=None)
        if stop := executor.run(program.steps, signals.interruptible()):
            raise stop.error
        return SpotReading(rows, rig.simulated, rig.warnings)


def _plain(bench: Bench, mode: str | None) -> list[Setup]:
    setups, site = [], bench.site.type or Site.SAC
    for path in (each for each in bench.paths if each.transducer.kind != "transmitting-antenna"):
        test = Test(id="reading", method="", range=path.range)
        job = Job(plan=NO_PLAN, test=test, bench=bench, abilities=declared(bench.specs))
        where = Site.LOOP_SYSTEM if path.transducer.kind == "current-probe" else site
        setups += [
            Setup(
                job=job,
                condition=Condition(mode=mode),
                span=span,
                bandwidth=band.bandwidth,
                path=path,
                arrangement=Arrangement(site=where, distance=_USUAL_DISTANCE, path=path.id),
                rows=tuple(Row(each, None, span) for each in Polarisation),
                azimuths=full_turn(job),
                heights=None if UNDER_30MHZ.covers(span) else job.abilities.mast.travel,
            )
            for band in BANDS
            if (span := band.span.overlap(path.range))
        ]
    return setups
