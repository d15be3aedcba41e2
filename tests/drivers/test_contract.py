"""The one contract, kept by every backend: mocks, a person, and each driver on the simulator."""

from contextlib import ExitStack

import pytest

from planrunner.mocks.simulation import simulated_rig
from planrunner_hal import contract
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.protocols import Tuning
from planrunner_hal.registry import open_rig
from planrunner_hal.simulator.lab import POSITIONERS, RECEIVERS, SWITCH_PORTS, Lineup
from planrunner_hal.specs import InstrumentSpec
from planrunner_hal.terms import Detector
from tests.simulator.served import served

CARRIER = 125e6
SCENE = Scene(emitters=(Emitter(frequency=CARRIER, erp=55.0),))


@pytest.fixture
def backend(tmp_path, typed):
    """Opens a backend, and gives its rig and the mock rig that holds the truth."""
    with ExitStack() as closing:

        def open_backend(driver, role, **lineup):
            if driver in ("mock", "manual"):
                truth = simulated_rig(SCENE, Lineup(switch="rs-osp"))
                opened = open_rig({role: InstrumentSpec(driver=driver)}, mocks=truth)
            else:
                simulator = closing.enter_context(served(tmp_path, SCENE, speed=5000, **lineup))
                truth, opened = simulator.truth, simulator.drivers()
            return closing.enter_context(opened), truth

        yield open_backend


class TestReceivers(contract.ReceiverContract):
    @pytest.fixture(params=["mock", *RECEIVERS])
    def rigs(self, request, backend):
        return backend(request.param, "receiver", receiver=request.param)

    @pytest.fixture
    def receiver(self, rigs):
        return rigs[0].receiver

    @pytest.fixture
    def carrier(self, rigs):
        truth = rigs[1].chamber.reading(Tuning(frequency=CARRIER, bandwidth=120e3, dwell=1.0), 0.0)
        return CARRIER, truth.levels[Detector.PEAK]


class TestTurntables(contract.AxisContract):
    @pytest.fixture(params=["mock", "manual", *POSITIONERS])
    def axis(self, request, backend):
        return backend(request.param, "turntable", positioner=request.param)[0].turntable


class TestMasts(contract.MastContract):
    @pytest.fixture(params=["mock", "manual", *POSITIONERS])
    def axis(self, request, backend):
        return backend(request.param, "mast", positioner=request.param)[0].mast


class TestGenerators(contract.GeneratorContract):
    @pytest.fixture(params=["mock", "scpi-generator"])
    def rigs(self, request, backend):
        return backend(request.param, "generator")

    @pytest.fixture
    def generator(self, rigs):
        return rigs[0].generator

    @pytest.fixture
    def output(self, rigs):
        return lambda: rigs[1].generator.output is not None


class TestEutControls(contract.EutContract):
    @pytest.fixture(params=["mock", "manual", "simulator", "scpi-supply"])
    def rigs(self, request, backend):
        return backend(request.param, "eut", supply=12 if request.param == "scpi-supply" else None)

    @pytest.fixture
    def eut(self, rigs):
        return rigs[0].eut

    @pytest.fixture
    def powered(self, rigs):
        return lambda: rigs[1].chamber.eut.on


class TestSwitches(contract.SwitchContract):
    @pytest.fixture(params=["mock", *SWITCH_PORTS])
    def driver(self, request):
        return request.param

    @pytest.fixture
    def rigs(self, driver, backend):
        return backend(driver, "switch", switch=driver)

    @pytest.fixture
    def switch(self, rigs):
        return rigs[0].switch

    @pytest.fixture
    def ports(self, driver):
        return SWITCH_PORTS.get(driver, SWITCH_PORTS["rs-osp"])[:2]

    @pytest.fixture
    def connected(self, rigs, monkeypatch):
        chains = []
        monkeypatch.setattr(rigs[1].chamber, "switch_to", chains.append)
        return lambda: chains[-1].port
