"""How well the tables agree with NEC's own near field, and NEC's currents with its input power."""

import math
from random import Random

import numpy as np

from benchmarks.full_wave import nec
from benchmarks.full_wave.dipoles import IMPEDANCE
from benchmarks.full_wave.fields import POLARISATIONS
from benchmarks.full_wave.scenes import solved, wire_models


def report(seeds, points=40):
    draw, pairs, balances = Random(0), [], {"plug": [], "slot": []}
    for seed in seeds:
        _, _, cylinder, models = wire_models(seed)
        for model, field in zip(models, solved(seed).fields, strict=True):
            places = [(draw.uniform(0, 360), draw.uniform(1, 4)) for _ in range(points)]
            places = [_peak(field), *places]
            listing = nec.run(model.deck([_request(cylinder.distance, *at) for at in places]))
            theirs = _near_fields(listing, places)
            ours = [[field.at(*at, name) for name in POLARISATIONS] for at in places]
            pairs.append([np.ravel(ours), np.ravel(theirs - theirs[0].max())])
            balances[_source(model)].append(_power_balance(model, listing))
    ours, theirs = np.hstack(pairs)
    for depth in 3, 10, 20:
        _summary(f"against NEC, within {depth} dB of the peak", (ours - theirs)[theirs > -depth])
    for source, errors in balances.items():
        if errors:
            _summary(f"power radiated and lost against power fed, in a {source}", errors)


def _source(model):
    end = model.wires[model.driven].end
    return "slot" if sum(end in (wire.start, wire.end) for wire in model.wires) > 2 else "plug"


def _summary(title, errors):
    median, most, worst = np.quantile(np.abs(errors), (0.5, 0.95, 1), method="nearest")
    print(f"{title}: median {median:.3f}, 95% {most:.3f}, worst {worst:.3f} dB of {len(errors)}")


def _peak(field):
    both = np.maximum(*field.levels.values())
    row, column = np.unravel_index(both.argmax(), both.shape)
    return field.azimuths[row], field.heights[column]


def _request(distance, azimuth, height):
    x, y = distance * math.cos(math.radians(azimuth)), distance * math.sin(math.radians(azimuth))
    return f"NE 0 1 1 1 {x:.6f} {y:.6f} {height:.6f} 0 0 0"


def _near_fields(listing, places):
    """`[place, polarisation]` in dB."""
    rows = np.vstack([nec.table(part, "VOLTS/M", 1) for part in listing.split("NEAR ELEC")[1:]])
    x, y, z = (rows[:, 3::2] * np.exp(1j * np.radians(rows[:, 4::2]))).T
    turn = np.radians(places)[:, 0]
    return 20 * np.log10(np.abs([y * np.cos(turn) - x * np.sin(turn), z]).T)


def _power_balance(model, listing):
    """0 dB for a sound model. This is NEC's average-gain test, with the loads counted in."""
    dipoles = nec.radiators(model, listing)
    k = math.tau * model.frequency / nec.LIGHT
    ups, weights = np.polynomial.legendre.leggauss(32)
    turns = np.linspace(0, math.tau, 64, endpoint=False)
    radiated = 0
    for up, weight in zip((ups + 1) / 2, weights / 2, strict=True):
        out = math.sqrt(1 - up * up)
        rays = np.column_stack([out * np.cos(turns), out * np.sin(turns), np.full(64, up)])
        far = np.cross(rays, np.exp(1j * k * rays @ dipoles.positions.T) @ dipoles.moments)
        radiated += weight * (np.abs(far) ** 2).sum(axis=1).mean() * IMPEDANCE * k**2 / 16 / math.pi
    fed, lost = (
        float(listing.partition(name)[2].partition("=")[2].split()[0])
        for name in ("INPUT POWER", "STRUCTURE LOSS")
    )
    return 10 * math.log10((radiated + lost) / fed) if fed > 0 else math.inf
