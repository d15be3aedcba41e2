"""Seeded set-ups laid out after clause 7.2.5.2, around the turntable's axis."""

from dataclasses import dataclass

import numpy as np

from benchmarks.full_wave.nec import Model
from benchmarks.full_wave.parts import BACK, LEFT, RIGHT, Box, Cable, bundled, centimetres, outline

TABLE = 0.8
TABLE_EDGE = np.array([0.75, 0.5])
ON_TABLE = TABLE + 0.01
HANGS_TO = 0.4
INSULATION = 0.1
CLEARANCE = 0.03
NAMES = "mains", "ethernet", "signal", "control"
SLOT_SHARE = 0.35


@dataclass(frozen=True)
class Setup:
    boxes: list
    cables: list
    particulars: dict

    def eut(self):
        """What a lab would write under `eut:`."""
        corners = [corner for box in self.boxes for corner in (box.low, box.high)]
        cables = [cable.declared() for cable in self.cables]
        return self.particulars | {"size": outline(np.ptp(corners, axis=0)), "cables": cables}

    def models(self, draw, frequencies):
        """For each carrier a source of its own: in a cable's plug, or across a chassis wire."""
        wires = [wire for box in self.boxes for wire in box.wires()]
        slots, plugs = range(len(wires)), []
        for cable in self.cables:
            plugs.append(len(wires))
            wires += cable.wires()
        return [
            Model(f, tuple(wires), draw.choice(slots if draw.random() < SLOT_SHARE else plugs))
            for f in frequencies
        ]


def tabletop(draw):
    size = draw.uniform(0.2, 0.5), draw.uniform(0.2, 0.4), draw.uniform(0.05, 0.25)
    box = Box((draw.uniform(-0.15, 0.15), draw.uniform(-0.15, 0.1), ON_TABLE), size, wire=16)
    cables = _lay(draw, [box], [_over_the_edge] * draw.randint(1, 4))
    return Setup([box], cables, {"name": "Tabletop unit", "placement": "tabletop"})


def system(draw):
    gap = draw.uniform(0.1, 0.3)
    sizes = [
        (draw.uniform(0.2, 0.45), draw.uniform(0.15, 0.35), draw.uniform(0.05, 0.35))
        for _ in range(2)
    ]
    # The pair is centred on the axis.
    centres = -(gap + sizes[1][0]) / 2, (gap + sizes[0][0]) / 2
    boxes = [
        Box((x, draw.uniform(-0.1, 0.05), ON_TABLE), size, wire=9)
        for x, size in zip(centres, sizes, strict=True)
    ]
    cables = _lay(draw, boxes, [_over_the_edge] * draw.randint(2, 3) + [_link])
    particulars = {"name": "Two units", "placement": "tabletop", "unit_spacing": centimetres(gap)}
    return Setup(boxes, cables, particulars)


def rack(draw):
    size = draw.uniform(0.5, 0.6), draw.uniform(0.5, 0.8), draw.uniform(1.2, 2.0)
    box = Box((0, 0, INSULATION), size, wire=34)
    cables = _lay(draw, [box], [_along_the_floor] * draw.randint(2, 4))
    particulars = {"name": "Rack", "placement": "floor", "support_height": centimetres(INSULATION)}
    return Setup([box], cables, particulars)


def _lay(draw, boxes, routers):
    """Draw layouts until no cable touches a box or another cable."""
    while True:
        cables = []
        for name, router in zip(NAMES, routers, strict=False):
            tries = (router(draw, boxes, name) for _ in range(30))
            cables.append(next((cable for cable in tries if _fits(cable, boxes, cables)), None))
            if cables[-1] is None:
                break
        else:
            return cables


def _fits(cable, boxes, others):
    legs = np.diff(cable.route, axis=0)
    legs /= np.linalg.norm(legs, axis=1)[:, None]
    if (legs[1:] * legs[:-1]).sum(axis=1).min() < -0.3:  # wires overlap in a sharp bend
        return False
    points = cable.points()
    gaps = [box.gap(points) for box in boxes]
    gaps += [np.linalg.norm(points[:, None] - other.points(), axis=2).min() for other in others]
    return min(gaps) >= CLEARANCE


def _over_the_edge(draw, boxes, name):
    """Along the table to its back or a side, then down."""
    facing = draw.choice((BACK, BACK, BACK, LEFT, RIGHT))
    plug = draw.choice(boxes).plug(draw, facing)
    landing = plug[1][:2] + np.multiply(facing[:2], draw.uniform(0.05, 0.12))
    side = np.array(draw.choice((BACK, BACK, LEFT, RIGHT))[:2])
    edge = TABLE_EDGE * np.where(side, side, draw.uniform(-1, 1))
    grounded = name == "mains" or draw.random() < 0.5
    down = (*edge, 0 if grounded else HANGS_TO)
    return _finish(draw, name, [*plug, (*landing, ON_TABLE), (*edge, ON_TABLE), down])


def _along_the_floor(draw, boxes, name):
    """Down the rack to the insulation, then away from it."""
    facing = draw.choice((BACK, BACK, LEFT, RIGHT))
    plug = boxes[0].plug(draw, facing)
    foot = plug[1][:2] + np.multiply(facing[:2], draw.uniform(0.05, 0.12))
    heading = np.arctan2(facing[1], facing[0]) + draw.uniform(-1.2, 1.2)
    end = foot + draw.uniform(0.3, 0.6) * np.array([np.cos(heading), np.sin(heading)])
    route = [*plug, (*foot, INSULATION), (*end, INSULATION)]
    if name == "mains" or draw.random() < 0.7:
        route.append((*end, 0))
    return _finish(draw, name, route)


def _link(draw, boxes, _):
    """From unit to unit, in a loop that lies on the table or hangs over its back."""
    out, back = (box.plug(draw, BACK) for box in boxes)
    xs = out[0][0], back[0][0]
    if draw.random() < 0.3:
        y = min(out[1][1], back[1][1]) - draw.uniform(0.08, 0.15)
        loop = [(x, y, ON_TABLE) for x in xs]
    else:
        y, low = -TABLE_EDGE[1], draw.uniform(HANGS_TO, 0.65)
        loop = [(xs[0], y, ON_TABLE), *((x, y, low) for x in xs), (xs[1], y, ON_TABLE)]
    return Cable("link", np.array([*out, *loop, *back[::-1]]), between_units=True)


def _finish(draw, name, route):
    route, bundle = np.array(route), 0
    if draw.random() < 0.75:
        route, bundle = bundled(draw, route)
    load = draw.choice((50, 100, 150)) if route[-1, 2] == 0 else 0
    return Cable(name, route, load, bundle)
