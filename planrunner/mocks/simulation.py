"""A running simulator, and the bench that leads to it.

It has the paths of the default mock bench, so a run on it can be compared with a dry run.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from planrunner.documents.bench import Bench
from planrunner.documents.load import load_bench
from planrunner.mocks.twin import DEFAULT_BENCH, mock_twin
from planrunner.problems import InputError, Position, Problem
from planrunner.units import format_frequency
from planrunner.writing import advice, write_whole
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.mock.scene import Scene
from planrunner_hal.registry import declared
from planrunner_hal.simulator.dialects.sources import GENERATOR, MOST_VOLTS
from planrunner_hal.simulator.lab import RECEIVERS, SWITCH_PORTS, Lineup, serve_lab
from planrunner_hal.terms import Site

HEADING = "# Written by `planrunner simulate`. These addresses answer only while it runs.\n"


def simulated_rig(
    scene: Scene, lineup: Lineup, *, seed: int = 0, site: Site = Site.SAC, distance: float = 3.0
) -> MockRig:
    """The mock site behind a simulator. A plan sets up its own site and distance as it runs."""
    bench, _ = _default_bench()
    ports = _switch_ports(lineup)
    paths = tuple(replace(path, switch=ports.get(path.id)) for path in bench.paths)
    abilities = replace(declared(bench.specs), generator=GENERATOR, has_switch=True)
    rig = mock_twin(replace(bench, paths=paths), scene, seed=seed, abilities=abilities)
    rig.operator.arrange(replace(rig.chamber.arrangement, site=site, distance=distance), "")
    return rig


@contextmanager
def simulate(rig: MockRig, lineup: Lineup, bench_file: Path) -> Iterator[dict[str, str]]:
    """Serve the instruments, write their bench, and give their addresses by role."""
    with serve_lab(rig, lineup) as addresses:
        text = yaml.safe_dump(_bench(lineup, addresses), sort_keys=False, allow_unicode=True)
        _write(bench_file, HEADING + text)
        yield addresses


@cache
def _default_bench() -> tuple[Bench, dict[str, Any]]:
    """As it is loaded, and as it is written."""
    return load_bench(DEFAULT_BENCH), yaml.safe_load(DEFAULT_BENCH.read_text(encoding="utf-8"))


def _mock_bench() -> dict[str, Any]:
    return deepcopy(_default_bench()[1])


def _switch_ports(lineup: Lineup) -> dict[str, str]:
    """By path. The switch feeds the receiver, so the generator's paths don't go through it."""
    if not lineup.switch:
        return {}
    receiving = (
        path["id"]
        for path in _mock_bench()["paths"]
        if all(element["kind"] != "transmitting-antenna" for element in path["chain"])
    )
    return dict(zip(receiving, SWITCH_PORTS[lineup.switch], strict=False))


def _bench(lineup: Lineup, addresses: Mapping[str, str]) -> dict[str, Any]:
    mock = _mock_bench()
    options = _options(lineup)
    instruments = {
        role: mock["instruments"].get(role, {})
        | {"driver": driver, "resource": addresses[role]}
        | ({"options": options[driver]} if driver in options else {})
        for role, driver in lineup.drivers.items()
    }
    ports = _switch_ports(lineup)
    for path in mock["paths"]:
        if port := ports.get(path["id"]):
            path["switch"] = port
        for element in path["chain"]:
            if "file" in element:
                element["file"] = str(DEFAULT_BENCH.resolve().parent / element["file"])
    return mock | {
        "name": "Simulated bench",
        "instruments": instruments,
        "time_scale": lineup.speed,
    }


def _options(lineup: Lineup) -> dict[str, dict[str, object]]:
    """By driver, what it must be told about the model that is simulated."""
    return {
        lineup.receiver: {
            "max_frequency": format_frequency(RECEIVERS[lineup.receiver].top()),
            "min_attenuation": "0 dB",
            "preamplifier": True,
            **({"coupling": "dc"} if "coupling" in RECEIVERS[lineup.receiver].settings else {}),
            **({"time_domain": True} if lineup.receiver == "rs-esr" else {}),
        },
        "scpi-generator": {
            "max_frequency": format_frequency(GENERATOR.span.stop),
            "max_power": f"{GENERATOR.power.stop:g} dBm",
        },
        "scpi-supply": {"voltage": f"{lineup.supply} V", "max_voltage": f"{MOST_VOLTS:g} V"},
        "minicircuits-rc": {"type": "sp4t"},
    }


def _write(target: Path, text: str) -> None:
    """Whoever waits for the file never sees half of it, and a lab's own bench is never lost."""
    place = Position(str(target))
    try:
        if target.exists() and not _is_ours(target):
            message = "this file exists, and the simulator didn't write it"
            raise InputError(Problem(message, "Give --write-bench another name.", place))
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, text.encode())
    except OSError as error:
        message = f"the bench can't be written: {error.strerror}"
        fix = advice(error, "Give --write-bench another place.")
        raise InputError(Problem(message, fix, place)) from error


def _is_ours(target: Path) -> bool:
    if not target.is_file():
        return False
    with target.open(encoding="utf-8", errors="replace") as stream:
        return stream.readline(len(HEADING)) in ("", HEADING)
