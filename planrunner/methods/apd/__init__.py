"""The amplitude probability distribution, 1 GHz to 18 GHz (7.3.6.5, annex E).

The field-strength procedure finds and maximises the emissions, working to a peak line at the level
that calls for an APD. Each emission that reaches it is then sampled in zero span.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from msgspec import structs

from planrunner.documents.methods import ApdTest
from planrunner.engine.steps import Evidence, Step
from planrunner.labfiles.limit import Limit, LimitLine, Segment
from planrunner.measure.setup.job import Job
from planrunner.measure.stages.procedure import USUAL_SUSPECTS, procedure, stage
from planrunner.methods import field_strength
from planrunner.methods.apd.evaluation import SELECTION, judge_distributions
from planrunner.methods.apd.sampling import sample_emissions
from planrunner.methods.method import Demand, Setting
from planrunner.results.model import TestResult
from planrunner.standard.apd import DISTANCE, NEAR_LIMIT
from planrunner.units import format_frequency
from planrunner_hal.terms import Detector

Apd = Job[ApdTest]


def demands(job: Apd) -> list[Demand]:
    return [replace(each, zero_span=True) for each in field_strength.demands(_for_peaks(job))]


def settings(job: Apd) -> list[Setting]:
    level = f"{job.test.apd.selection_level:g} dBuV/m"
    selection = Setting("Peak level that requires an APD", level, ("apd", "threshold"), "E")
    return [*field_strength.settings(_for_peaks(job)), selection]


def steps(job: Apd) -> list[Step]:
    setups, apd = field_strength.setups(_for_peaks(job)), job.test.apd
    found = procedure(setups)
    finals = [step for step in found if step.stage == "final"]
    by_id = {step.id: step for step in found}
    sample = partial(sample_emissions, apd)
    for setup, final in zip(setups, finals, strict=True):
        estimate = USUAL_SUSPECTS * (1 + apd.span / setup.bandwidth) * apd.time
        inputs = [*(by_id[each] for each in final.inputs), final]
        found.append(stage(setup, "apd", "APD", sample, inputs, estimate))
    return found


def judge(job: Apd, evidence: Evidence) -> TestResult:
    peaks = _for_peaks(job)
    result = field_strength.judge(peaks, evidence)
    setups = field_strength.setups(peaks)
    result = structs.replace(result, facts=(*_facts(job.test), *result.facts))
    return judge_distributions(result, setups, job.test.apd, evidence)


def _for_peaks(job: Apd) -> Apd:
    """The job with the selection level as its last limit."""
    test, level = job.test, job.test.apd.selection_level
    segment = Segment(
        span=test.range,
        start_level=level,
        stop_level=level,
        distance=DISTANCE,
        conversion=20 * math.log10(test.distance / DISTANCE),
    )
    line = LimitLine(detector=Detector.PEAK, unit="dBuV/m", segments=(segment,))
    limits = (*test.limits, Limit(name=SELECTION, lines=(line,)))
    return replace(job, test=replace(test, limits=limits))


def _facts(test: ApdTest) -> Iterator[tuple[str, str]]:
    apd, level = test.apd, test.apd.selection_level
    pairs = "; ".join(f"{each.level:g} dBµV/m at {each.probability:g}" for each in apd.pairs)
    method = "1 (level)" if apd.measure == "level" else "2 (probability)"
    yield "APD limits", f"{pairs}. At {DISTANCE:g} m, by method {method} of 7.3.6.5."
    chosen = f"Each emission whose peak is over {level - NEAR_LIMIT:g} dBµV/m"
    if apd.threshold is not None:
        chosen = (
            f"Only emissions whose peak is over {level:g} dBµV/m, the highest limit plus "
            f"{apd.threshold:g} dB (annex E)"
        )
    span = f", over a span of {format_frequency(apd.span)}" if apd.span else ""
    yield "APD frequencies", f"{chosen}{span}."
