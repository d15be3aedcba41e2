import numpy as np
import pytest

from benchmarks import truth
from planrunner.standard import ground_plane
from planrunner_hal.mock.scene import Emitter
from planrunner_hal.terms import Polarisation, Span

H, V = Polarisation
SCAN, SOURCES = Span(1, 4), Span(0.8, 2.0)


@pytest.mark.parametrize(
    ("distance", "polarisation", "band", "heights", "worst"),
    [
        (3, H, (250e6, 1e9), (1, 1.5), 13.3),
        (3, V, (250e6, 1e9), (1, 1.5, 2), 7.2),
        (10, V, (300e6, 600e6), (1, 2, 3.5), 5.0),
    ],
)
def test_table_4_loses_more_than_its_note_says(distance, polarisation, band, heights, worst):
    losses = ground_plane.worst_loss(
        np.linspace(*band, 500),
        heights,
        distance=distance,
        polarisation=polarisation,
        scan=SCAN,
        sources=SOURCES,
    )
    assert losses.max() == pytest.approx(worst, abs=0.2)


@pytest.mark.parametrize("polarisation", [H, V])
@pytest.mark.parametrize("distance", [3, 5, 10])
def test_auto_heights_lose_at_most_3_db(distance, polarisation):
    bands = ground_plane.fewest_heights(
        Span(30e6, 1e9), distance=distance, polarisation=polarisation, scan=SCAN, sources=SOURCES
    )
    assert len({height for _, heights in bands for height in heights}) <= 4
    draw, scan = np.random.default_rng(1), np.arange(1, 4.005, 0.01)
    for band, heights in bands:
        for _ in range(100):
            frequency = draw.uniform(band.start, band.stop)
            source = Emitter(
                frequency=frequency, erp=0, height=draw.uniform(0.8, 2), polarisation=polarisation
            )
            whole, few = (
                truth.field([source], frequency, distance, 0, np.array(each), polarisation).max()
                for each in (scan, heights)
            )
            assert whole - few <= 3.2  # the heights were chosen on a grid of sources
