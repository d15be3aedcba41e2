"""A whole simulated bench: which instruments it has, and where each one listens."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from planrunner_hal.mock.rig import MockRig
from planrunner_hal.simulator.analyser import Analyser
from planrunner_hal.simulator.dialects.ets import EmCenter, Ets2090, NumericMode
from planrunner_hal.simulator.dialects.keysight import XSeries
from planrunner_hal.simulator.dialects.registers import InncoCo3000, MaturoMcu, MaturoNcd
from planrunner_hal.simulator.dialects.rigol import Dsa815
from planrunner_hal.simulator.dialects.rs_analyser import RsAnalyser
from planrunner_hal.simulator.dialects.rs_esci import RsEsci
from planrunner_hal.simulator.dialects.rs_receiver import RsReceiver
from planrunner_hal.simulator.dialects.siglent import Ssa3000x
from planrunner_hal.simulator.dialects.sources import SignalGenerator, Supply
from planrunner_hal.simulator.dialects.stand_in import StandIn
from planrunner_hal.simulator.dialects.switches import OSP_PORTS, RC_PORTS, MiniCircuitsRc, Osp
from planrunner_hal.simulator.faults import Fault, Faults
from planrunner_hal.simulator.hislip import HislipPort
from planrunner_hal.simulator.motors import MastMotor, Motor
from planrunner_hal.simulator.server import Device, Port, serve
from planrunner_hal.simulator.timeline import Timeline
from planrunner_hal.simulator.vxi11 import Vxi11Port

Maker = Callable[[Timeline, Faults, MockRig], Device]

# Each goes by the name of the driver that speaks to it.
RECEIVERS: Mapping[str, type[Analyser]] = {
    "rs-esr": RsReceiver,
    "rs-esci": RsEsci,
    "rigol-dsa800": Dsa815,
    "keysight-x": XSeries,
    "rs-fsv": RsAnalyser,
    "siglent-ssa3000x": Ssa3000x,
}
TRANSPORTS = {"socket": Port, "vxi11": Vxi11Port, "hislip": HislipPort}
_CONTROLLERS: Mapping[str, Callable[[Timeline, Faults, MastMotor, Motor], Device]] = {
    "ets-emcenter": EmCenter,
    "maturo-ncd": MaturoNcd,
    "maturo-mcu": MaturoMcu,
    "innco-co3000": InncoCo3000,
}
POSITIONERS = ("ets-2090", *_CONTROLLERS)
SWITCH_PORTS = {"minicircuits-rc": RC_PORTS, "rs-osp": OSP_PORTS}
_OTHERS: Mapping[str, Maker] = {
    "minicircuits-rc": MiniCircuitsRc,
    "rs-osp": Osp,
    "scpi-generator": SignalGenerator,
    "scpi-supply": Supply,
    "simulator": StandIn,
}


@dataclass(frozen=True, kw_only=True)
class Lineup:
    receiver: str = "rs-esr"
    transport: str = "socket"  # of the receiver
    positioner: str = "innco-co3000"
    switch: str | None = None
    supply: float | None = None  # the EUT's usual voltage; with none, the stand-in runs it
    speed: float = 1.0
    faults: tuple[Fault, ...] = ()

    @property
    def drivers(self) -> dict[str, str]:
        """By role."""
        return {
            "receiver": self.receiver,
            "turntable": self.positioner,
            "mast": self.positioner,
            "generator": "scpi-generator",
            **({"switch": self.switch} if self.switch else {}),
            "eut": "scpi-supply" if self.supply else "simulator",
            "operator": "simulator",
        }


@contextmanager
def serve_lab(rig: MockRig, lineup: Lineup) -> Iterator[dict[str, str]]:
    """Serve instruments around a mock rig, and give their VISA addresses by role."""
    timeline = Timeline(rig.clock, lineup.speed)
    table = Motor(rig.turntable, timeline, Faults(lineup.faults, "turntable"))
    mast = MastMotor(rig.mast, timeline, Faults(lineup.faults, "mast"))
    makers: dict[str, Maker] = {**RECEIVERS, **_OTHERS}
    devices = _positioner(timeline, lineup, mast, table) | {
        role: makers[driver](timeline, Faults(lineup.faults, role), rig)
        for role, driver in lineup.drivers.items()
        if driver in makers
    }
    if lineup.supply:
        devices["eut"].respond(f"VOLT {lineup.supply};OUTP ON")
    timeline.run_in_progress = lambda: bool(devices["operator"].connections)
    others = set(devices.values()) - {devices["receiver"]}
    with serve([TRANSPORTS[lineup.transport](devices["receiver"]), *map(Port, others)]) as at:
        yield {role: at[devices[role]] for role in lineup.drivers}


def _positioner(
    timeline: Timeline, lineup: Lineup, mast: MastMotor, table: Motor
) -> dict[str, Device]:
    if controller := _CONTROLLERS.get(lineup.positioner):
        shared = controller(timeline, Faults(lineup.faults, "mast", "turntable"), mast, table)
        return {"mast": shared, "turntable": shared}
    mode = NumericMode()
    return {
        role: Ets2090(timeline, Faults(lineup.faults, role), motor, mode)
        for role, motor in (("mast", mast), ("turntable", table))
    }
