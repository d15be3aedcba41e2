"""Runs of a few carriers, and how far their finals are from the true maxima."""

from dataclasses import replace

from benchmarks import truth
from benchmarks.chamber import class_b_plan, default_bench, measure
from benchmarks.workload import Emission, Workload
from planrunner_hal.mock.scene import Emitter
from planrunner_hal.registry import declared
from tests.measure.chamber import final_at


def source(megahertz, erp=0, height=1.0, azimuth=100, beamwidth=90, **keys):
    frequency = megahertz * 1e6
    return Emitter(
        frequency=frequency, erp=erp, height=height, azimuth=azimuth, beamwidth=beamwidth, **keys
    )


def one_emission(*sources, over=-2, distance=3):
    maximum = truth.class_b(sources[0].frequency, distance) + over
    return Workload(distance, None, (Emission(truth.placed(sources, distance, over), maximum),))


def abilities(**changes):
    """The default bench's, with some fields of its receiver, turntable or mast changed."""
    usual = declared(default_bench().specs)
    parts = {role: replace(getattr(usual, role), **fields) for role, fields in changes.items()}
    return replace(usual, **parts)


def run(load, strategy="adaptive", abilities=None, **keys):
    plan = class_b_plan(load.distance, maximisation={"strategy": strategy}, **keys)
    return measure(plan, load.scene, abilities=abilities)


def worst_shortfall(load, result):
    finals = [final_at(result.tests[0], each.frequency / 1e6) for each in load.emissions]
    return max(
        load.shortfall(emission, final.azimuth_deg, final.height_m, final.polarisation)
        for emission, final in zip(load.emissions, finals, strict=True)
    )
