"""A magnetic dipole before a loop antenna, against the textbook's limiting cases."""

import math

import pytest

from planrunner_hal.mock.links import link_for
from planrunner_hal.mock.maths import FLOATS
from planrunner_hal.mock.scene import Emitter
from planrunner_hal.terms import Arrangement, Polarisation, Site


def field(distance, frequency, site=Site.FAR, turntable=0.0, **loop):
    """In dBµV/m, for 0 dBpW from a dipole whose axis points at the loop at 0°."""
    emitter = Emitter(frequency=frequency, erp=0.0, height=1.3)
    arrangement = Arrangement(site=site, distance=distance, path="", **loop)
    link = link_for(arrangement, Polarisation.HORIZONTAL)
    coupling = link.coupling(emitter, frequency, turntable, 1.0, FLOATS)
    assert coupling <= link.most(emitter)
    return 10 * math.log10(coupling)


def test_far_off_and_broadside_it_gives_the_field_of_its_erp():
    assert field(700, 20e6, turntable=90, loop_angle=90) == pytest.approx(-40, abs=0.02)


def test_close_by_it_falls_by_60_db_a_decade():
    assert field(3, 20e3, loop_angle=0) - field(30, 20e3, loop_angle=0) == pytest.approx(
        60, abs=0.01
    )


def test_far_off_a_ground_plane_doubles_it():
    free, grounded = (field(100, 20e3, site, loop_angle=0) for site in (Site.FAR, Site.OATS))
    assert grounded - free == pytest.approx(6.02, abs=0.02)


def test_a_turned_loop_follows_the_cosine():
    turned = field(3, 1e6, loop_angle=60) - field(3, 1e6, loop_angle=0)
    assert turned == pytest.approx(-6.02, abs=0.01)
