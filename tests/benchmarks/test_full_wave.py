"""The full-wave benchmark's solver-free parts, against closed forms."""

import math

import numpy as np
import pytest
import yaml

import planrunner
from benchmarks.full_wave import nec, scenes
from benchmarks.full_wave.dipoles import Dipoles
from benchmarks.full_wave.fields import Field
from benchmarks.full_wave.sampling import Cylinder, sample, tabulate

C = 299_792_458
UP, ACROSS = (0, 0, 1), (0, 1, 0)
HEIGHTS = np.linspace(1, 4, 31)


def dipole(frequency, position, moment):
    return Dipoles(frequency, np.array([position], float), np.array([moment], complex))


def ray(k, r):
    """The far field of 1 A·m, broadside."""
    return -30j * k * np.exp(-1j * k * r) / r


def test_a_small_dipole_has_the_textbook_near_field():
    k, r = math.tau * 30e6 / C, np.hypot(3, HEIGHTS)
    sin, cos = 3 / r, HEIGHTS / r
    radial = 60 * cos / r**2 * (1 + 1 / (1j * k * r)) * np.exp(-1j * k * r)
    polar = -ray(k, r) * sin * (1 + 1 / (1j * k * r) - 1 / (k * r) ** 2)
    horizontal, vertical = dipole(30e6, (0, 0, 0), UP).field(3, [70], HEIGHTS)[:, 0]
    assert vertical == pytest.approx(radial * cos - polar * sin, rel=1e-3)
    assert horizontal == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("moment", "index", "sign", "power"), [(ACROSS, 0, -1, 0), (UP, 1, 1, 2)])
def test_a_dipole_over_ground_follows_the_two_ray_formula(moment, index, sign, power):
    k = math.tau * 900e6 / C
    paths = np.hypot(10, HEIGHTS - 0.8), np.hypot(10, HEIGHTS + 0.8)
    direct, reflected = (ray(k, r) * (10 / r) ** power for r in paths)
    field = dipole(900e6, (0, 0, 0.8), moment).over_ground().field(10, [0], HEIGHTS)
    assert field[index, 0] == pytest.approx(direct + sign * reflected, abs=0.02 * abs(ray(k, 10)))


def test_a_sinusoidal_current_radiates_as_a_half_wave_dipole():
    k, cuts = math.tau, np.linspace(-0.25, 0.25, 6)
    points = np.outer(cuts + 2, UP)
    centres = (cuts[1:] + cuts[:-1]) / 2
    ends = np.stack([points[:-1], points[1:]], axis=1)
    wire = nec.along_segments(C, ends, np.cos(k * centres), -k * np.sin(k * centres))
    to_tips = np.hypot(3, HEIGHTS - 2.25), np.hypot(3, HEIGHTS - 1.75)
    exact = -30j * sum(np.exp(-1j * k * r) / r for r in to_tips)
    assert wire.field(3, [0], HEIGHTS)[1, 0] == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("frequency", [1e9, 6e9])
def test_the_table_holds_the_fringes_of_two_dipoles_between_its_points(frequency):
    positions = np.array([(0.6, 0.2, 0.8), (-0.6, -0.2, 1.6)])
    cylinder = Cylinder(3, 0.8, 2)
    pair = Dipoles(frequency, positions, np.array([UP, UP], complex))
    field = tabulate(frequency, cylinder, *sample(pair, cylinder))

    azimuths, heights = np.random.default_rng(0).uniform((0, 0.8), (360, 2), (50_000, 2)).T
    antenna = 3 * np.exp(1j * np.radians(azimuths))
    total = 0
    for x, y, z in positions:
        along = abs(antenna - complex(x, y))
        r = np.hypot(along, heights - z)
        total += ray(math.tau * frequency / C, r) * (along / r) ** 2
    expected = 20 * np.log10(abs(total) / abs(total).max())
    top = expected > -1
    assert field.at(azimuths[top], heights[top], "vertical") == pytest.approx(
        expected[top], abs=0.1
    )


@pytest.mark.parametrize(
    ("azimuth", "height", "level"),
    [(0, 1, 0), (90, 2, -6), (45, 1.5, -3), (315, 1, -6), (-45, 1, -6), (360, 2, -2), (0, 9, -2)],
)
def test_levels_are_bilinear_and_wrap_in_azimuth(azimuth, height, level):
    levels = {"vertical": -np.arange(0.0, 16, 2).reshape(4, 2)}
    field = Field(1e8, np.arange(4) * 90, np.array([1, 2]), levels)
    assert field.at(azimuth, height, "vertical") == pytest.approx(level)


def test_a_microwave_scene_repeats_and_peaks_at_0_db():
    first, again = (scenes.microwave(3, count=2) for _ in range(2))
    for field, twin in zip(first.fields, again.fields, strict=True):
        assert 1e9 <= field.frequency <= 6e9
        assert max(table.max() for table in field.levels.values()) == 0
        assert np.array_equal(field.levels["vertical"], twin.levels["vertical"])


def test_each_kind_is_met_at_both_distances():
    drawn = (scenes.wire_models(seed, count=1) for seed in range(10))
    assert {(kind, cylinder.distance) for kind, _, cylinder, _ in drawn} == {
        (kind, distance) for kind in ("tabletop", "system", "rack") for distance in (3, 10)
    }


@pytest.mark.parametrize("seed", range(10))
def test_segments_are_short_thin_and_apart(seed):
    wires = scenes.wire_models(seed, count=1)[3][0].wires
    ends = nec.Model(1e9, wires, 0).segments()
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    assert 4 * nec.RADIUS < lengths.min() < lengths.max() < 0.0301
    assert ends[..., 2].min() == 0
    centres = ends.mean(axis=1)
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2)
    assert gaps[np.triu_indices(len(centres), 1)].min() > 2 * nec.RADIUS


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_takes_the_declared_eut(seed, tmp_path):
    _, eut, cylinder, _ = scenes.wire_models(seed, count=1)
    test = {
        "id": "scan",
        "method": "field-strength",
        "site": "sac",
        "distance": f"{cylinder.distance} m",
        "range": {"from": "30 MHz", "to": "1 GHz"},
        "limit": "cispr32-class-b",
    }
    path = tmp_path / "plan.yaml"
    path.write_text(yaml.safe_dump({"planrunner": 1, "name": "Wires", "eut": eut, "tests": [test]}))
    assert [problem for problem in planrunner.validate(path) if problem.severity == "error"] == []


def test_a_missing_solver_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("FULL_WAVE_CACHE", str(tmp_path))
    with pytest.raises(nec.SolverError, match="apt-get install nec2c"):
        scenes.solved(0)
