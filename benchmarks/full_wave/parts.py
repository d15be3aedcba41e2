"""What set-ups are made of: wire-grid boxes and cables. Lengths are in metres, z is up."""

import math
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from benchmarks.full_wave.nec import Wire

FINEST_CELL = 0.06
PLUG = 0.06
FOLD_GAP = 0.025
BACK, LEFT, RIGHT = (0, -1, 0), (-1, 0, 0), (1, 0, 0)


def centimetres(length):
    return f"{round(length * 100)} cm"


def outline(size):
    return dict(zip(("width", "depth", "height"), map(centimetres, size), strict=True))


class Box:
    """A chassis on `base`, the middle of its underside, gridded with about `wire` metres."""

    def __init__(self, base, size, wire):
        self.low = np.subtract(base, (size[0] / 2, size[1] / 2, 0))
        self.high = self.low + size
        area = 2 * np.dot(size, np.roll(size, 1))
        cell = max(FINEST_CELL, 2 * area / wire)
        self.cells = [max(1, round(side / cell)) for side in size]

    def node(self, index):
        return self.low + (self.high - self.low) * index / self.cells

    def wires(self):
        for index in product(*(range(count + 1) for count in self.cells)):
            faces = {axis for axis in range(3) if index[axis] in (0, self.cells[axis])}
            for axis, step in enumerate(np.eye(3)):
                if faces - {axis} and index[axis] < self.cells[axis]:
                    yield Wire(tuple(self.node(index)), tuple(self.node(index + step)))

    def plug(self, draw, facing):
        """The first two points of a cable, which leaves a random node square to its face."""
        index = [
            {-1: 0, 0: draw.randint(0, count), 1: count}[sign]
            for sign, count in zip(facing, self.cells, strict=True)
        ]
        return [self.node(index), self.node(index) + np.multiply(facing, PLUG)]

    def gap(self, points):
        return np.linalg.norm(points - np.clip(points, self.low, self.high), axis=1).min()


@dataclass(frozen=True, eq=False)
class Cable:
    """A cable as its common mode sees it: one wire, with a load if it ends on the floor."""

    name: str
    route: np.ndarray
    load: float = 0
    bundle: float = 0
    between_units: bool = False

    def wires(self):
        *legs, last = pairwise(map(tuple, self.route))
        return [*(Wire(*leg) for leg in legs), Wire(*last, self.load)]

    def points(self):
        """Points a centimetre apart, leaving out the plugs."""
        route = self.route[1:-1] if self.between_units else self.route[1:]
        return np.vstack(
            [np.linspace(a, b, math.ceil(math.dist(a, b) * 100) + 1) for a, b in pairwise(route)]
        )

    def declared(self):
        """Its entry in a plan's `eut.cables`."""
        legs = np.diff(self.route, axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        exposed = np.abs(lengths - self.bundle) > 1e-9
        level = np.abs(legs[:, 2]) < lengths / math.sqrt(2)
        entry = {
            "name": self.name,
            "length": centimetres(lengths.sum() + 0.02),  # so that rounded runs still fit in it
            "horizontal": centimetres(lengths[exposed & level].sum()),
            "vertical": centimetres(lengths[exposed & ~level].sum()),
            "clearance": centimetres(self.route[:, 2].min()),
        }
        if self.bundle:
            entry["bundle"] = centimetres(self.bundle)
        if self.between_units:
            return entry | {"between_units": True}
        return entry | {"termination": f"{self.load} ohm" if self.load else "open"}


def bundled(draw, route):
    """The route with three passes folded into its longest leg, and the bundle's length or 0."""
    length = draw.randint(30, 40) / 100
    legs = np.diff(route, axis=0)
    lengths = np.linalg.norm(legs, axis=1)
    leg = lengths.argmax()
    if lengths[leg] < length + 0.12:
        return route, 0
    along = legs[leg] / lengths[leg]
    aside = np.cross(along, (0, 0, 1))
    if not aside.any():  # a hanging bundle lies square to the run that feeds it
        aside = np.cross(along, legs[leg - 1])
    aside *= draw.choice((-1, 1)) * FOLD_GAP / np.linalg.norm(aside)
    start = (route[leg] + route[leg + 1] - along * length) / 2
    folds = [start + along * length * end + aside * row for row in range(3) for end in _ends(row)]
    return np.vstack([route[: leg + 1], folds, route[leg + 1 :] + 2 * aside]), length


def _ends(row):
    return (1, 0) if row % 2 else (0, 1)
