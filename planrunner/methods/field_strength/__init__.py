"""Field strength, 30 MHz to 18 GHz: over a ground plane (7.2), or without one (7.2.9.2, 7.3)."""

from collections.abc import Iterator

import numpy as np

from planrunner.documents.bench import SignalPath
from planrunner.documents.plan import FieldStrengthTest
from planrunner.engine.steps import Evidence, Step
from planrunner.evaluation.account import distinct
from planrunner.evaluation.result import evaluate_setups
from planrunner.measure.setup.heights import MastPlan, in_free_space, over_ground_plane
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import (
    Correction,
    Setup,
    full_turn,
    paths_measuring,
    stretches,
)
from planrunner.measure.setup.pacing import sweeps_are_free
from planrunner.measure.stages.procedure import procedure
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import demands_of, settings_of
from planrunner.results.model import Restriction, TestResult
from planrunner.standard import microwave
from planrunner.standard.heights import USUAL_SCAN, height_scan
from planrunner.units import format_span
from planrunner_hal.terms import Arrangement, Site, Span

FieldStrength = Job[FieldStrengthTest]


def demands(job: FieldStrength) -> list[Demand]:
    return demands_of(job, setups(job), "an antenna for the electric field")


def settings(job: FieldStrength) -> list[Setting]:
    return settings_of(setups(job))


def steps(job: FieldStrength) -> list[Step]:
    return procedure(setups(job))


def judge(job: FieldStrength, evidence: Evidence) -> TestResult:
    found = setups(job)
    sites = distinct(found)
    return evaluate_setups(
        job,
        found,
        evidence,
        facts=_facts(job, sites),
        notes=_notes(job, sites),
        restrictions=_out_of_the_beam(job, sites),
    )


def setups(job: FieldStrength) -> list[Setup]:
    test, found = job.test, []
    for stretch in stretches(job, paths_measuring(job, ["dBuV/m"])):
        if (path := stretch.path) is None:
            continue
        mast = _mast_plan(job, stretch.span, path)
        # To list each polarisation's own highest emissions, each is measured as if alone.
        split = test.reduction.each_polarisation and len(test.polarisations) > 1
        sides = [(each,) for each in test.polarisations] if split else [test.polarisations]
        found += [
            Setup(
                job=job,
                condition=condition,
                span=stretch.span,
                bandwidth=stretch.bandwidth,
                path=path,
                arrangement=Arrangement(site=test.site, distance=test.distance, path=path.id),
                rows=tuple(row for row in mast.rows if row.polarisation in side),
                split=split,
                azimuths=full_turn(job),
                heights=mast.heights,
                sources=mast.sources,
                other_loss=mast.other_loss,
                corrections=_phase_centre(test, path),
            )
            for side in sides
            for condition in job.plan.conditions(test)
        ]
    return found


def _mast_plan(job: FieldStrength, span: Span, path: SignalPath) -> MastPlan:
    test, eut, travel = job.test, job.plan.eut, job.abilities.mast.travel
    above_1ghz = microwave.MICROWAVE.covers(span)
    if test.site is not Site.FAR and not above_1ghz:
        scan = height_scan(test.distance)
        # Beyond 10 m the taller scan is a recommendation, and most masts stop at 4 m.
        scan = test.maximisation.heights or (scan if travel.covers(scan) else USUAL_SCAN)
        free = sweeps_are_free(job, span)
        return over_ground_plane(
            job, span, test.distance, scan, test.polarisations, sweeps_are_free=free
        )
    width = _coverage(test, span, path) if above_1ghz else np.inf
    centre = test.antenna_height or travel.clamp(round(eut.centre, 2))
    scan = Span(centre, centre)
    if above_1ghz and not test.antenna_height:
        tall = Span(1.0, USUAL_SCAN.clamp(eut.top)) if eut.top - eut.base > width else None
        if scans := [each for each in (tall, test.demanded_scan) if each]:  # 7.3.6.1
            scan = Span(min(scans).start, max(each.stop for each in scans))
    if above_1ghz:
        scan = test.maximisation.heights or scan
    return in_free_space(job, span, scan, width, test.polarisations)


def _coverage(test: FieldStrengthTest, span: Span, path: SignalPath) -> float:
    """The least w over a span: the antenna's own, or else the least that table 2 allows."""
    frequencies = microwave.checkpoints(span)
    if beamwidth := path.transducer.beamwidth:
        narrowest = np.nanmin([*beamwidth.at(frequencies), 180.0])
        if narrowest < 180:
            return microwave.coverage(test.distance, float(narrowest))
    return min(map(microwave.least_coverage, frequencies))


def _phase_centre(test: FieldStrengthTest, path: SignalPath) -> tuple[Correction, ...]:
    centre = path.transducer.phase_centre
    if test.site is not Site.FAR or centre is None:
        return ()
    each = np.vectorize(microwave.phase_centre_correction, otypes=[float])
    return (
        Correction(
            "phase-centre",
            "phase centre, equation 4a",
            lambda f: each(test.distance, centre.centre_to_tip.at(f), centre.reference_to_tip),
        ),
    )


def _facts(job: FieldStrength, sites: list[Setup]) -> Iterator[tuple[str, str]]:
    for setup in sites:
        if microwave.MICROWAVE.covers(setup.span):
            width = _coverage(job.test, setup.span, setup.path)
            known = setup.path.transducer.beamwidth
            basis = (
                "equation 5c"
                if known
                else "the minimum of table 2, because the bench gives no beamwidth"
            )
            label = f"Beam coverage w, {format_span(setup.span)}"
            yield label, f"At least {width:.2f} m ({basis})."


def _out_of_the_beam(job: FieldStrength, sites: list[Setup]) -> Iterator[Restriction]:
    """A level antenna sees the EUT only from the heights within half a beam of it."""
    eut = job.plan.eut
    if job.abilities.mast.tilt == "boresight":
        return
    for setup in sites:
        if not (setup.heights and microwave.MICROWAVE.covers(setup.span)):
            continue
        half = _coverage(job.test, setup.span, setup.path) / 2
        seen = Span(max(eut.base - half, 0.0), eut.top + half)
        if not seen.covers(setup.heights):
            text = (
                f"From {format_span(setup.span)}, the EUT is sure to be in the antenna's beam only "
                f"at heights of {seen.start:.1f} m to {seen.stop:.1f} m. The antenna went beyond "
                "them, and the mast is not known to tilt it toward the EUT (boresight)."
            )
            yield Restriction("antenna-not-aimed", text)


def _notes(job: FieldStrength, sites: list[Setup]) -> Iterator[str]:
    test = job.test
    for setup in sites:
        taller_is_advised = height_scan(test.distance) != USUAL_SCAN
        if setup.sources and setup.heights == USUAL_SCAN and taller_is_advised:
            yield "Heights of 1 m to 4 m were searched; beyond 10 m, 7.2.4 recommends 2 m to 6 m."
        below_1ghz = not microwave.MICROWAVE.covers(setup.span)
        if test.site is Site.FAR and below_1ghz and not setup.corrections:
            yield (
                "Levels are not corrected for the antenna's phase centre, which the bench doesn't "
                "give. It belongs in the uncertainty budget (7.2.9.2)."
            )
        if test.site is Site.FAR and below_1ghz and job.plan.eut.placement == "floor":
            yield (
                "A floor-standing EUT that fails in a fully anechoic room should be measured "
                "again over a ground plane, especially under 200 MHz in horizontal polarisation "
                "(7.2.9.2.2)."
            )
