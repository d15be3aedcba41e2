"""Equations 6 to 13, against values worked by hand."""

import pytest

from planrunner.standard import in_situ, loops, substitution
from planrunner_hal.terms import Polarisation, Span

H, V = Polarisation


def test_equation_6a():
    # 3, 4 and 12 µA/m make 13.
    assert loops.sum_of_axes([9.542, 12.041, 21.584]) == pytest.approx(22.279, abs=1e-3)


@pytest.mark.parametrize(
    ("distance", "standard", "added"),
    [
        (60, 30, 6.021),  # n = 1
        (30, 10, 9.542),  # n = 1 from exactly 30 m
        (15, 30, -4.816),  # n = 0.8
        (5, 30, -9.338),  # n = 0.6
        (3, 30, -12.0),  # the only n that adjoins 3 m
        (10, 30, -5.725),  # at 10 m, 0.6 gives the higher level here,
        (10, 3, 8.366),  # and 0.8 here
    ],
)
def test_equation_7(distance, standard, added):
    assert in_situ.to_standard_distance(distance, standard) == pytest.approx(added, abs=1e-3)


def test_a_line_through_three_distances():
    # Octaves apart, the mean is 44 dB at 10 m and the slope is 7 dB an octave.
    levels = {5: 50.0, 10: 46.0, 20: 36.0}
    weights = in_situ.line_weights(list(levels), 40)
    assert sum(
        w * level for w, level in zip(weights, levels.values(), strict=True)
    ) == pytest.approx(30)
    assert in_situ.fall(levels) == pytest.approx(23.25, abs=0.01)


@pytest.mark.parametrize(
    ("levels", "own"),
    [
        ({10: 40, 30: 31}, True),
        ({10: 40, 30: 35}, False),
        ({10: 40, 11: 38}, False),
        ({10: 40}, False),
    ],
)
def test_a_level_is_the_euts_only_if_it_falls_steeply_and_clearly(levels, own):
    assert in_situ.comes_from_the_eut(levels) is own


def test_equation_8():
    to_300_megahertz = Span(30e6, 300e6)  # λ is 10 m and 1 m
    assert in_situ.in_far_field(8.1, 2.0, to_300_megahertz)
    assert not in_situ.in_far_field(7.9, 2.0, to_300_megahertz)
    assert not in_situ.in_far_field(1.5, 0.1, to_300_megahertz)
    assert in_situ.in_far_field(30, 100.0, to_300_megahertz)


@pytest.mark.parametrize(
    ("levels", "knee"),
    [
        ({2: 60, 4: 54, 8: 48}, 2),
        ({1: 54, 2: 54, 4: 54, 8: 48, 16: 42}, 4),
        ({2: 54, 4: 54, 8: 54}, None),
        ({7: 49, 7.5: 48.5, 8: 48}, None),  # too short a stretch to tell
    ],
)
def test_the_knee(levels, knee):
    assert in_situ.knee(levels) == knee


def test_equation_10():
    # 100 pW at 7 m give 10 µV/m.
    assert 20 + substitution.free_space_field(7.0) == pytest.approx(20.0)
    assert substitution.free_space_field(3.0) == pytest.approx(7.4, abs=0.05)  # as equation 5b


def test_equation_11():
    assert 40 + substitution.ground_plane_field(10, 50e6, V) == pytest.approx(42.9)


@pytest.mark.parametrize(
    ("megahertz", "c"),
    [
        *zip((30, 40, 50, 60, 70), (11, 10.2, 9.3, 8.5, 7.6), strict=True),
        *zip((90, 100, 120, 140, 160, 1000), (5.9, 5.1, 3.4, 1.7, 0, 0), strict=True),
        (80, 6.75),
    ],
)
def test_equation_12(megahertz, c):
    assert 40 + substitution.ground_plane_field(10, megahertz * 1e6, H) == pytest.approx(42.9 - c)
