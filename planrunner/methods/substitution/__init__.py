"""Radiated power by substitution on a test site, 30 MHz to 18 GHz (7.4)."""

from collections.abc import Iterator
from dataclasses import replace

from planrunner.documents.methods import SubstitutionTest
from planrunner.engine.steps import Evidence, Step
from planrunner.measure.setup.job import Job
from planrunner.measure.setup.model import Row, Setup, fixed_setups, full_turn, paths_measuring
from planrunner.methods.method import Demand, Setting
from planrunner.methods.needs import settings_of
from planrunner.methods.substitution.evaluation import judge_substitution, with_plain_places
from planrunner.methods.substitution.sightline import SHIFTS, Sightline, grouped
from planrunner.methods.substitution.steps import substitution_steps
from planrunner.methods.substitution.transmitting import generator_fact, substitution_demands
from planrunner.results.model import TestResult
from planrunner.standard.substitution import SITE_TOLERANCE
from planrunner_hal.terms import Arrangement, Span

Substitution = Job[SubstitutionTest]

SPACING = 1.1  # of the site check's frequencies
_ATTITUDES = {"upright": False, "on its side": True}


def demands(job: Substitution) -> list[Demand]:
    return substitution_demands(job, list(_setups(job)))


def settings(job: Substitution) -> list[Setting]:
    check = f"every {SPACING - 1:.0%} in frequency, in six directions"
    return [*settings_of(list(_setups(job))), Setting("Site check", check, (), "7.4.1")]


def steps(job: Substitution) -> list[Step]:
    return substitution_steps(_sightlines(job))


def judge(job: Substitution, evidence: Evidence) -> TestResult:
    test = job.test
    search = (
        "The EUT is turned through 360°, upright and on its side. Its centre and both antennas are "
        f"{test.height(job.plan.eut):g} m high; {' and '.join(test.polarisations)} polarisation."
    )
    facts = [("Search", search), generator_fact(test.max_power)]
    return with_plain_places(judge_substitution(job, _sightlines(job), evidence, facts))


def _sightlines(job: Substitution) -> list[Sightline]:
    return [
        Sightline(
            setups=group,
            height=job.test.height(job.plan.eut),
            max_power=job.test.max_power,
            spacing=SPACING,
            shifts=SHIFTS,
        )
        for group in grouped(list(_setups(job)))
    ]


def _setups(job: Substitution) -> Iterator[Setup]:
    test, height = job.test, job.test.height(job.plan.eut)
    for place, on_side in _ATTITUDES.items():
        stood = Arrangement(site=test.site, distance=test.distance, path="", on_side=on_side)
        for setup in fixed_setups(job, paths_measuring(job, ["dBuV/m"]), stood, place):
            yield replace(
                setup,
                rows=tuple(Row(each, height, setup.span) for each in test.polarisations),
                azimuths=full_turn(job),
                heights=Span(height, height),
                # Between its calibration points a fit site may be off by about this much.
                other_loss=SITE_TOLERANCE,
            )
