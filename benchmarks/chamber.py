"""Running a class B test of a scene on the default mock bench, with nothing written to disk."""

import json
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from planrunner.documents.load import load_bench, load_plan
from planrunner.mocks.twin import DEFAULT_BENCH, mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.registry import declared

LATENCY = {"receiver": 0.15, "turntable": 0.3, "mast": 0.3}  # seconds, of a slow bench


def class_b_plan(distance=3, *, eut=None, **test):
    """A plan for 30 MHz to 1 GHz. Keyword arguments are its keys, as YAML would give them."""
    document = {
        "planrunner": 1,
        "name": "Class B",
        "eut": {
            "name": "Mock",
            "placement": "tabletop",
            "size": {"width": "30 cm", "depth": "20 cm", "height": "5 cm"},
            **(eut or {}),
        },
        "tests": [
            {
                "id": "radiated",
                "method": "field-strength",
                "site": "sac",
                "distance": f"{distance} m",
                "range": {"from": "30 MHz", "to": "1 GHz"},
                "limit": "cispr32-class-b",
                **test,
            }
        ],
    }
    return _loaded(json.dumps(document), load_plan)


def one_path_bench(*chain, **more):
    """A mock bench with a chain for 30 MHz to 1 GHz."""
    document = {
        "planrunner": 1,
        "name": "Mock",
        "instruments": {role: {"driver": "mock"} for role in ("receiver", "turntable", "mast")},
        "paths": [{"id": "bilog", "range": {"from": "30 MHz", "to": "1 GHz"}, "chain": chain}],
        **more,
    }
    return _loaded(json.dumps(document), load_bench)


@cache
def default_bench():
    return load_bench(DEFAULT_BENCH)


def measure(plan, scene, *, seed=0, bench=None, abilities=None):
    bench = bench or default_bench()
    abilities = abilities or declared(bench.specs)
    rig = mock_twin(bench, scene, seed=seed, abilities=abilities)
    return run_in_memory(compile_plan(plan, bench, abilities), rig)


@cache
def _loaded(text, load):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "document.yaml")
        path.write_text(text, encoding="utf-8")
        return load(path)


def slowed(bench, roles=tuple(LATENCY)):
    late = {role: replace(bench.instruments[role], latency=LATENCY[role]) for role in roles}
    return replace(bench, instruments={**bench.instruments, **late})
