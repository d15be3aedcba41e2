"""Currents on wires over a perfect ground plane, from NEC-2 (the program nec2c)."""

import math
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.full_wave.dipoles import LIGHT, Dipoles, wavenumber

RADIUS = 0.0025  # of every wire, as NEC-2 is wrong at a step in radius
LONGEST_SEGMENT = 0.1


class SolverError(RuntimeError):
    pass


@dataclass(frozen=True)
class Wire:
    start: tuple
    end: tuple
    load: float = 0  # ohms, in its last segment


@dataclass(frozen=True)
class Model:
    """Wires, with one volt in the middle of `wires[driven]`."""

    frequency: float
    wires: tuple
    driven: int

    def counts(self):
        """Segments in each wire. The source gets a like segment on either side."""
        longest = min(LONGEST_SEGMENT, LIGHT / self.frequency / 10)
        counts = [math.ceil(math.dist(w.start, w.end) / longest - 1e-6) for w in self.wires]
        counts[self.driven] = max(3, counts[self.driven] | 1)
        return counts

    def deck(self, requests=("XQ",)):
        counts = self.counts()
        geometry, loads = [], []
        for tag, (wire, count) in enumerate(zip(self.wires, counts, strict=True), 1):
            ends = " ".join(f"{value:.6f}" for value in (*wire.start, *wire.end))
            geometry.append(f"GW {tag} {count} {ends} {RADIUS}")
            if wire.load:
                loads.append(f"LD 4 {tag} {count} {count} {wire.load} 0")
        source = f"EX 0 {self.driven + 1} {counts[self.driven] // 2 + 1} 0 1 0"
        tuning = f"FR 0 1 0 0 {self.frequency / 1e6:.6f} 0"
        cards = "CE", *geometry, "GE 1", "GN 1", *loads, source, tuning, "PQ 0", *requests, "EN"
        return "\n".join(cards) + "\n"

    def segments(self):
        """Their ends, as `[segment, start or end, 3]`."""
        cuts = (
            np.linspace(wire.start, wire.end, count + 1)
            for wire, count in zip(self.wires, self.counts(), strict=True)
        )
        return np.concatenate([np.stack([cut[:-1], cut[1:]], axis=1) for cut in cuts])


def run(deck):
    """NEC's listing for a deck of cards."""
    if not shutil.which("nec2c"):
        raise SolverError(
            "This scene is not cached, and solving it needs the program nec2c. "
            "Install it (on Debian: apt-get install nec2c), or set FULL_WAVE_CACHE."
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck").write_text(deck)
        command = ["nec2c", "-i", "deck", "-o", "listing"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise SolverError(f"nec2c ended with status {done.returncode}. {done.stderr}")
        return Path(folder, "listing").read_text()


def table(listing, title, count):
    """The first `count` rows of numbers under a title."""
    rows = (line.split() for line in listing.partition(title)[2].splitlines())
    numeric = (row for row in rows if len(row) > 2 and row[-1][-1].isdigit())
    found = np.array(list(islice(numeric, count)), float)
    if len(found) < count or not np.isfinite(found).all():
        raise SolverError(f"nec2c gave no {title.lower()}:\n{listing[-500:]}")
    return found


def radiators(model, listing):
    """Dipoles, images included, that radiate as the solved currents do."""
    ends = model.segments()
    currents, charges = (
        table(listing, title, len(ends))[:, -4:-2] @ (1, 1j)
        for title in ("CURRENTS AND LOCATION", "CHARGE DENSITIES")
    )
    slopes = -2j * math.pi * model.frequency * charges
    return along_segments(model.frequency, ends, currents, slopes).over_ground()


def along_segments(frequency, ends, currents, slopes):
    """Two dipoles a segment, at its Gauss points, from the current and slope at its centre.

    NEC's current is I + B sin ks + C (cos ks − 1), but it doesn't print C. That follows from its
    rules for a junction: the currents sum to zero, and the wires share one charge density.
    """
    k = wavenumber(frequency)
    centres, halves = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / 2
    phase = k * np.linalg.norm(halves, axis=1)
    reach = np.tan(phase / 2) / k  # current at an end = I ± reach × (slope here + slope there)
    nodes = np.unique(ends.reshape(-1, 3).round(6), axis=0, return_inverse=True)[1].reshape(-1, 2)
    inflow, weight = np.zeros(nodes.max() + 1, complex), np.zeros(nodes.max() + 1)
    np.add.at(inflow, nodes, np.outer(currents, (-1, 1)) + (reach * slopes)[:, None])
    np.add.at(weight, nodes, reach[:, None])
    first, last = np.where(ends[..., 2] > 0, -(inflow / weight)[nodes], 0).T  # no charge at ground
    bend = (first - last) / (2 * k * np.sin(phase))

    points = np.array([[-1], [1]]) / math.sqrt(3)
    there = currents + slopes / k * np.sin(phase * points) + bend * (np.cos(phase * points) - 1)
    return Dipoles(
        frequency,
        (centres + points[..., None] * halves).reshape(-1, 3),
        (there[..., None] * halves).reshape(-1, 3),
    )
