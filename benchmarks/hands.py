"""A run in which a mock person moves the turntable and the mast, through the manual driver."""

from unittest.mock import patch

from benchmarks.chamber import default_bench
from planrunner.mocks.twin import mock_twin
from planrunner.program.compile import compile_plan
from planrunner.runs.memory import run_in_memory
from planrunner_hal.registry import declared, open_rig
from planrunner_hal.specs import InstrumentSpec

_ROLES = ("turntable", "mast", "eut", "operator")


def by_hand(plan, scene, *, seed=0):
    """The result, and every prompt that was given."""
    bench, written = default_bench(), []
    specs = {**bench.specs, **dict.fromkeys(_ROLES, InstrumentSpec(driver="manual"))}
    abilities = declared(specs)
    twin = mock_twin(bench, scene, seed=seed, abilities=abilities)
    with (
        patch("builtins.input", return_value=""),
        patch("planrunner_hal.terminal._write", written.append),
        open_rig(specs, mocks=twin) as rig,
    ):
        result = run_in_memory(compile_plan(plan, bench, abilities), rig)
    return result, [text for text in written if ">>>" in text]
