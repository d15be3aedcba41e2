"""The steps of substitution: calibrate, measure the EUT, substitute."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from planrunner.engine.steps import Context, Step
from planrunner.measure.stages.procedure import USUAL_SUSPECTS, procedure
from planrunner.methods.substitution.levelling import DWELL, Transmitter
from planrunner.methods.substitution.sightline import CENTRE, Offset, Sightline
from planrunner.units import format_span

_READINGS = 8  # that one levelling takes


def substitution_steps(sightlines: Sequence[Sightline], more: Sequence[Step] = ()) -> list[Step]:
    """For the sightlines of one place, so that EUT and transmitting antenna swap only twice.

    `more` are the method's own steps with the EUT in place.
    """
    before = [step for each in sightlines for step in _calibration(each)]
    with_eut = {each.setup.site_key: _with_eut(each, before) for each in sightlines}
    measuring = [*(step for steps in with_eut.values() for step in steps), *more]
    after = [
        replace(step, after=_ids([each for each in measuring if each.stage != "linearity"]))
        for each in sightlines
        for step in _substitution(each, with_eut[each.setup.site_key])
    ]
    return [*before, *measuring, *after]


def _transmitters(sightline: Sightline) -> list[Transmitter]:
    return [Transmitter(sightline, feed, span) for feed, span in sightline.feeds()]


def _calibration(sightline: Sightline) -> Iterator[Step]:
    for each in _transmitters(sightline):
        points = len(sightline.grid(each.span))
        centre = _step(each, "calibration", "Calibration", each.calibrate, points)
        yield centre
        for number, offset in enumerate(sightline.shifts, 1):
            title, check = f"Site check {number}", partial(each.check_site, offset)
            step = _step(each, "site-check", title, check, points / _READINGS, offset)
            yield replace(step, id=f"{step.id}-{number}", inputs=(centre.id,))


def _with_eut(sightline: Sightline, before: Sequence[Step]) -> list[Step]:
    calibrations = _ids([step for step in before if step.stage == "calibration"])
    return [
        replace(
            step,
            action=step.action
            if step.stage == "linearity"
            else partial(_once_calibrated, sightline, number),
            inputs=(*calibrations, *step.inputs),
            after=(*step.after, *(() if step.inputs else _ids(before))),
        )
        for number, step in enumerate(procedure(sightline.setups))
    ]


def _once_calibrated(sightline: Sightline, number: int, context: Context) -> None:
    """Run a step of the procedure with the limits where the calibration has put them."""
    procedure(sightline.calibrated(context.inputs))[number].action(context)


def _substitution(sightline: Sightline, measuring: Sequence[Step]) -> Iterator[Step]:
    finals = _ids([step for step in measuring if step.stage == "final"])
    for each in _transmitters(sightline):
        step = _step(each, "substitution", "Substitution", each.substitute, USUAL_SUSPECTS)
        yield replace(step, inputs=finals)


def _step(
    transmitter: Transmitter,
    name: str,
    title: str,
    action: Callable[[Context], None],
    levellings: float,
    offset: Offset = CENTRE,
) -> Step:
    sightline, feed = transmitter.sightline, transmitter.feed
    setup = sightline.setup
    climb = setup.heights.width / setup.job.abilities.mast.speed if setup.heights else 0.0
    where = setup.place if setup.arrangement.bearing is not None else sightline.polarisation
    return Step(
        id=f"{setup.job.test.id}/{setup.site_key}/{feed.id}/{name}",
        test=setup.job.test.id,
        stage=name,
        title=f"{title}, {format_span(transmitter.span)}, {where}",
        action=action,
        state=sightline.state(feed, offset),
        estimate=levellings * (_READINGS * DWELL + 1.5 * climb),
    )


def _ids(steps: Sequence[Step]) -> tuple[str, ...]:
    return tuple(step.id for step in steps)
