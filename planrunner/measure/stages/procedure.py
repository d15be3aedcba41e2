"""The procedure of clause 8 as steps, for any set of set-ups."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from planrunner.engine.steps import Context, Step
from planrunner.measure.setup.model import Setup
from planrunner.measure.setup.overload import wants_check
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.stages.ambient import SWEEPS, scan_ambient
from planrunner.measure.stages.ambient_check import recheck_ambient
from planrunner.measure.stages.linearity import Check
from planrunner.measure.stages.maximisation import known_time, maximise_and_measure, search_time
from planrunner.measure.stages.prescan import prescan, prescan_time
from planrunner.measure.stages.reduction import reduce_data
from planrunner.measure.stages.timing import check_timing
from planrunner.measure.stages.zoom import zoom_in
from planrunner.standard.timing import WATCH
from planrunner.units import format_span
from planrunner_hal.abilities import POLARISATION_TIME

USUAL_SUSPECTS = 10  # for estimates, until the prescan has shown how many there are


def procedure(setups: Sequence[Setup]) -> list[Step]:
    by_site: dict[str, list[Setup]] = {}
    for setup in setups:
        by_site.setdefault(setup.site_key, []).append(setup)
    return [step for conditions in by_site.values() for step in _site_steps(conditions)]


def stage(
    setup: Setup,
    name: str,
    title: str,
    action: Callable[[Setup, Context], None],
    inputs: Sequence[Step] = (),
    estimate: float = 0.0,
    *,
    quiet: bool = False,
) -> Step:
    """One stage at a set-up. A quiet one has the EUT off, and serves every condition."""
    where = (
        format_span(setup.span),
        setup.place,
        setup.side,
        "" if quiet else str(setup.condition),
    )
    test = setup.job.test.id
    return Step(
        id=f"{test}/{setup.site_key if quiet else setup.key}/{name}",
        test=test,
        stage=name,
        title=", ".join(filter(None, (title, *where))),
        action=partial(action, setup),
        inputs=tuple(step.id for step in inputs),
        state=setup.quiet_state if quiet else setup.state,
        estimate=estimate,
    )


def _site_steps(conditions: list[Setup]) -> list[Step]:
    first = conditions[0]
    sweep_time = quick_pace(first, first.span).sweep_time
    estimate = len(first.polarisations) * (SWEEPS + 2) * sweep_time + POLARISATION_TIME
    ambient = stage(first, "ambient", "Ambient scan", scan_ambient, (), estimate, quiet=True)
    steps = [ambient, *(step for each in conditions for step in _condition_steps(each, ambient))]
    if not first.job.plan.eut.can_switch_off:
        return steps
    finals = [ambient, *(step for step in steps if step.stage == "final")]
    recheck = stage(
        first,
        "ambient-check",
        "Ambient check at the final frequencies",
        lambda _, context: recheck_ambient(conditions, context),
        finals,
        quiet=True,
    )
    return [*steps, replace(recheck, after=tuple(step.id for step in steps))]


def _condition_steps(setup: Setup, ambient: Step) -> list[Step]:
    watch = max(WATCH, setup.job.plan.eut.cycle_time or 0.0) * len(setup.polarisations)
    timing = stage(
        setup, "timing", "Check for intermittent emissions", check_timing, [ambient], watch + 3
    )
    scan = stage(setup, "prescan", "Prescan", prescan, [timing], prescan_time(setup))
    reduction = stage(setup, "reduction", "Data reduction", reduce_data, [ambient, timing, scan])
    zoom = stage(setup, "zoom", "Frequency refinement", zoom_in, [reduction], USUAL_SUSPECTS * 0.1)
    final = stage(
        setup,
        "final",
        "Maximisation and final measurement",
        maximise_and_measure,
        [ambient, scan, reduction, zoom],
        search_time(setup, min(USUAL_SUSPECTS, setup.job.test.reduction.max_frequencies)),
    )
    final = replace(final, refine=(reduction.id, partial(known_time, setup)))
    steps = [timing, scan, reduction, zoom, final]
    if wants_check(setup):
        inputs = [ambient, reduction, final]
        step = stage(setup, "linearity", "Linearity check", lambda *_: None, inputs, 20)
        steps.append(replace(step, action=Check(setup, ((setup, step.inputs),))))
    return steps
