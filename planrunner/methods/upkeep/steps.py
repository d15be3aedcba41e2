"""Set-ups and steps of a test that has no EUT."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from planrunner.documents.plan import Test
from planrunner.engine.steps import Context, LabState, Record, Step
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Setup, Stretch
from planrunner.methods.generator import carrier_detector
from planrunner.methods.method import Demand
from planrunner_hal.terms import Arrangement, EutState, Span


class Cleared(Record, frozen=True, tag="cleared"):
    """The operator has put the bench back as it is for tests."""


def demand(
    job: Job[Test], stretch: Stretch, transducer: str, heights: Span | None, *, generator: bool
) -> Demand:
    return Demand(
        span=stretch.span,
        path=stretch.path.id if stretch.path else None,
        transducer=transducer,
        bandwidth=stretch.bandwidth,
        detectors=frozenset({carrier_detector(job)}),
        heights=heights,
        generator=generator,
    )


def state_of(setup: Setup, instruction: str, arrangement: Arrangement) -> LabState:
    """Whatever EUT is still in the chamber must be off."""
    port = setup.path.switch
    off = EutState(on=False)
    return LabState(eut=off, arrangement=arrangement, switch_port=port, instruction=instruction)


def step(
    job: Job[Test],
    name: str,
    title: str,
    state: LabState,
    action: Callable[[Context], object],
    estimate: float,
) -> Step:
    def run(context: Context) -> None:
        action(context)

    return Step(
        id=f"{job.test.id}/{name}",
        test=job.test.id,
        stage=name.rpartition("/")[2],
        title=title,
        action=run,
        state=state,
        estimate=estimate,
    )


def in_order(job: Job[Test], steps: Sequence[Step], clearing: str) -> list[Step]:
    """One after another, and then the bench is cleared: what is left in would spoil a test."""
    last = steps[-1].state
    assert last
    usual = replace(last.arrangement, comb=None, wired=None, substitute=None)
    state = replace(last, arrangement=usual, instruction=clearing)
    every = [*steps, step(job, "clear", "Clearing the bench", state, _clear, 0.0)]
    return [replace(each, after=(every[n - 1].id,) if n else ()) for n, each in enumerate(every)]


def _clear(context: Context) -> None:
    context.item("cleared", Cleared, Cleared)


def reading_time(setup: Setup, dwell: float) -> float:
    return dwell + setup.job.abilities.receiver.reading_overhead
