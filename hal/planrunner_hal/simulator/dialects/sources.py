"""A signal generator and a supply for the EUT, both in plain SCPI."""

from dataclasses import replace
from typing import Any, ClassVar

from planrunner_hal.abilities import GeneratorAbilities
from planrunner_hal.simulator.instrument import ScpiInstrument, Setting, command
from planrunner_hal.simulator.scpi import Flag, Number

GENERATOR = GeneratorAbilities()
MOST_VOLTS = 300.0


class Source(ScpiInstrument):
    def drive(self) -> None:
        """Make the mock site follow the settings."""
        raise NotImplementedError

    def store(self, name: str, value: Any, index: int = 1) -> None:
        super().store(name, value, index)
        self.drive()

    def reset(self) -> None:
        super().reset()
        self.drive()


class SignalGenerator(Source):
    identity = "Rohde&Schwarz,SMB100A,SIMULATED,3.1.19"
    settings: ClassVar = {
        "frequency": Setting(
            "[:SOURce]:FREQuency[:CW]", Number(GENERATOR.span.start, GENERATOR.span.stop, "HZ"), 1e9
        ),
        "power": Setting(
            "[:SOURce]:POWer[:LEVel][:IMMediate][:AMPLitude]",
            Number(GENERATOR.power.start, GENERATOR.power.stop, "DBM"),
            -30.0,
        ),
        "output": Setting(":OUTPut[:STATe]", Flag(), False),
        "pulse": Setting("[:SOURce]:PULM:STATe", Flag(), False),
        "am": Setting("[:SOURce]:AM:STATe", Flag(), False),
    }

    def drive(self) -> None:
        assert self.rig.generator
        if self["output"]:
            self.rig.generator.emit(self["frequency"], self["power"])
        else:
            self.rig.generator.off()


class Supply(Source):
    identity = "planrunner,SCPI supply,SIMULATED,1"
    settings: ClassVar = {
        "voltage": Setting(
            "[:SOURce]:VOLTage[:LEVel][:IMMediate][:AMPLitude]", Number(0, MOST_VOLTS, "V"), 0.0
        ),
        "output": Setting(":OUTPut[:STATe]", Flag(), False),
    }

    def drive(self) -> None:
        on = self["output"] and self["voltage"] > 0
        self.rig.eut.apply(replace(self.rig.chamber.eut, on=on, voltage=self["voltage"] or None))

    @command(":MEASure[:SCALar]:VOLTage[:DC]?")
    def measure_voltage(self) -> str:
        return self.recall("voltage") if self["output"] else "0"
