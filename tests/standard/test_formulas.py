import math

import numpy as np
import pytest

from planrunner.standard import ambients, lobes, microwave, uncertainty
from planrunner_hal.terms import Detector

# Annex C: distribution, biconical, log-periodic.
BUDGET = [
    ("normal", 2.0, 2.0),
    ("normal", 0.5, 0.5),
    ("rectangular", 1.5, 1.5),
    ("rectangular", 1.0, 1.0),
    ("rectangular", 0, 0),
    ("rectangular", 0, 0.5),
    ("rectangular", 0.3, 0.3),
    ("rectangular", 0.1, 0.1),
    ("rectangular", 3.0, 2.5),
    ("u-shaped", 1.1, 0.5),
]
GIGAHERTZ = [1, 2, 4, 6, 8, 10, 12, 14, 16, 18]
HORN = [60, 35, 35, 27, 25, 25, 25, 25, 5, 5]


# The standard prints 2.414 for the biconical antenna, which its own terms don't add up to.
@pytest.mark.parametrize(("column", "combined"), [(1, 2.405), (2, 2.114)])
def test_annex_c(column, combined):
    terms = [uncertainty.standard_uncertainty(row[column], row[0]) for row in BUDGET]
    assert uncertainty.combined(terms) == pytest.approx(combined, abs=0.0005)


def test_only_an_uncertainty_over_u_cispr_is_added():
    assert uncertainty.penalty(4.8, 6.3) == 0
    assert uncertainty.penalty(7.0, 6.3) == pytest.approx(0.7)


def test_equation_a6():
    # Equal amplitudes double; an ambient of half the amplitude makes 1.5, or 3.5 dB (6.1).
    assert ambients.superposition(6.0206, Detector.PEAK) == pytest.approx(6.0206, abs=1e-3)
    assert ambients.superposition(9.5424, Detector.PEAK) == pytest.approx(3.5218, abs=1e-3)
    assert ambients.superposition(20, Detector.PEAK) == pytest.approx(0.915, abs=1e-3)


def test_equation_a9():
    assert ambients.superposition(3.0103, Detector.AVERAGE) == pytest.approx(3.0103, abs=1e-3)
    assert ambients.superposition(10, Detector.AVERAGE) == pytest.approx(0.4576, abs=1e-3)


def test_a_total_no_higher_than_the_ambient_leaves_nothing():
    assert ambients.superposition(0, Detector.PEAK) == math.inf


def test_table_2():
    least = [1.15, 0.63, 0.63, 0.48, 0.44, 0.44, 0.44, 0.44, 0.09, 0.09]
    assert [microwave.least_coverage(f * 1e9) for f in GIGAHERTZ] == pytest.approx(least)
    assert [microwave.coverage(1, angle) for angle in HORN] == pytest.approx(least, abs=0.005)
    assert microwave.least_coverage(1.5e9) == pytest.approx(0.89)


def test_table_3():
    horn = [3.46, 1.89, 1.89, 1.44, 1.33, 1.33, 1.33, 1.33, 0.26, 0.26]
    assert [microwave.coverage(3, angle) for angle in HORN] == pytest.approx(horn, abs=0.005)
    angles = [60, 55, 55, 55, 50, 50, 50, 45, 40, 40]
    widths = [11.55, 10.41, 10.41, 10.41, 9.33, 9.33, 9.33, 8.28, 7.28, 7.28]
    assert [microwave.coverage(10, angle) for angle in angles] == pytest.approx(widths, abs=0.005)


def test_equation_4():
    # 20·lg((3 + 0.9 − 0.5)/3)
    assert microwave.phase_centre_correction(3, 0.9, 0.5) == pytest.approx(1.087, abs=1e-3)


def test_equation_5():
    assert microwave.field_over_erp(3) == 7.4
    assert microwave.field_over_erp(1) == pytest.approx(16.94, abs=0.005)


def test_nothing_is_lost_between_steps_where_nothing_turns():
    assert lobes.step_loss(0.0, np.asarray(30.0)) == 0
