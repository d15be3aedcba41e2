"""An emission 1.2 dB over the limit fails, though the estimate of its pattern is misled."""

import numpy as np
import pytest

from benchmarks import truth
from benchmarks.campaign_scenes import case
from benchmarks.chamber import class_b_plan, measure
from planrunner_hal.mock.pattern import Pattern
from planrunner_hal.mock.scene import Emitter, Scene, Signal
from tests.measure.chamber import H, V

OVER = 1.2
PULSES = Signal(kind="pulsed", period=0.1, duration=0.03)


def rack(signal):
    """Its main lobe rises to the top of the mast. Two rays, and its other lobes, fall there."""
    azimuths, heights = np.arange(0.0, 360, 5), np.linspace(1, 4, 31)

    def lobe(azimuth, width, levels):
        offset = (azimuths[:, None] - azimuth + 180) % 360 - 180
        return 10 ** ((np.interp(heights, (1, 2.5, 4), levels) - 12 * (offset / width) ** 2) / 10)

    lobes = {
        V: lobe(145, 70, (-5, -2, 0)) + lobe(230, 60, (-6, -12, -22)) + lobe(25, 70, (-9, -6, -5)),
        H: lobe(90, 80, (-12, -6, -6)) + lobe(300, 140, (-15, -10, -10)),
    }
    levels = {side: 10 * np.log10(powers + 0.003) for side, powers in lobes.items()}
    top = levels[V].max()
    pattern = Pattern(azimuths, heights, {side: each - top for side, each in levels.items()})
    source = Emitter(frequency=171.5e6, level=0, pattern=pattern, signal=signal)
    return Scene(emitters=truth.placed([source], 10, OVER))


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("signal", [Signal(), PULSES], ids=["carrier", "pulses"])
def test_a_line_is_read_at_every_height_in_its_seemingly_weaker_polarisation(signal, seed):
    plan = class_b_plan(10, eut={"cycle_time": "0.1 s", "shortest_burst": "30 ms"})
    (final,) = measure(plan, rack(signal), seed=seed).tests[0].finals
    assert (final.verdict, final.polarisation) == ("fail", V)
    assert final.margin_db == pytest.approx(-OVER, abs=0.6)


@pytest.mark.parametrize(
    ("scene", "seeds"),
    [
        pytest.param(120152, (3, 5, 14), id="shallow modulation, which the sweeps read low"),
        pytest.param(120849, (1, 7, 15), id="a spread clock under impulses, sought by its RMS"),
    ],
)
def test_a_lower_lobe_that_just_passes_does_not_end_the_search(scene, seeds):
    drawn = case(scene, excess=OVER)
    verdicts = {measure(drawn.plan, drawn.scene, seed=seed).verdict for seed in seeds}
    assert verdicts == {"fail"}
