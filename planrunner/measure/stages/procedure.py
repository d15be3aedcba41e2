"""The procedure of clause 8 as steps, for any set of vantages."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from planrunner.engine.steps import Context, Step
from planrunner.measure.setup.model import Vantage
from planrunner.measure.setup.overload import wants_check
from planrunner.measure.setup.pacing import quick_pace
from planrunner.measure.stages.ambient import SWEEPS, scan_ambient
from planrunner.measure.stages.ambient_check import recheck_ambient
from planrunner.measure.stages.linearity import check_linearity
from planrunner.measure.stages.maximisation import maximise_and_measure, search_time
from planrunner.measure.stages.prescan import prescan, prescan_time
from planrunner.measure.stages.reduction import reduce_data
from planrunner.measure.stages.timing import check_timing
from planrunner.measure.stages.zoom import zoom_in
from planrunner.standard.timing import WATCH
from planrunner.units import format_span
from planrunner_hal.abilities import POLARISATION_TIME

USUAL_SUSPECTS = 10  # for estimates, until the prescan has shown how many there are


def procedure(vantages: Sequence[Vantage]) -> list[Step]:
    by_site: dict[str, list[Vantage]] = {}
    for vantage in vantages:
        by_site.setdefault(vantage.site_key, []).append(vantage)
    return [step for conditions in by_site.values() for step in _site_steps(conditions)]


def stage(
    vantage: Vantage,
    name: str,
    title: str,
    action: Callable[[Vantage, Context], None],
    inputs: Sequence[Step] = (),
    estimate: float = 0.0,
    *,
    quiet: bool = False,
) -> Step:
    """One stage at a vantage. A quiet one has the EUT off, and serves every condition."""
    where = (format_span(vantage.span), vantage.place, "" if quiet else str(vantage.condition))
    test = vantage.job.test.id
    return Step(
        id=f"{test}/{vantage.site_key if quiet else vantage.key}/{name}",
        test=test,
        stage=name,
        title=", ".join(filter(None, (title, *where))),
        action=partial(action, vantage),
        inputs=tuple(step.id for step in inputs),
        setup=vantage.quiet_setup if quiet else vantage.setup,
        estimate=estimate,
    )


def _site_steps(conditions: list[Vantage]) -> list[Step]:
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
        "Ambient check of the finals",
        lambda _, context: recheck_ambient(conditions, context),
        finals,
        quiet=True,
    )
    return [*steps, replace(recheck, after=tuple(step.id for step in steps))]


def _condition_steps(vantage: Vantage, ambient: Step) -> list[Step]:
    watch = max(WATCH, vantage.job.plan.eut.cycle_time or 0.0) * len(vantage.polarisations)
    timing = stage(vantage, "timing", "Timing check", check_timing, [ambient], watch + 3)
    scan = stage(vantage, "prescan", "Prescan", prescan, [timing], prescan_time(vantage))
    reduction = stage(vantage, "reduction", "Data reduction", reduce_data, [ambient, timing, scan])
    zoom = stage(vantage, "zoom", "Zoom", zoom_in, [reduction], USUAL_SUSPECTS * 0.1)
    final = stage(
        vantage,
        "final",
        "Maximisation and final measurement",
        maximise_and_measure,
        [ambient, scan, reduction, zoom],
        search_time(vantage, min(USUAL_SUSPECTS, vantage.job.test.reduction.max_frequencies)),
    )
    steps = [timing, scan, reduction, zoom, final]
    if wants_check(vantage):
        inputs = [ambient, reduction, final]
        steps.append(stage(vantage, "linearity", "Linearity check", check_linearity, inputs, 20))
    return steps
