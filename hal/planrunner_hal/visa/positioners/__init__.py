"""The positioning controllers' dialects. docs/instruments.md gives the evidence for each."""

from planrunner_hal.visa.axis import PolledAxis
from planrunner_hal.visa.positioners.ets import EmCenter, Ets2090
from planrunner_hal.visa.positioners.registers import InncoCo3000, MaturoMcu, MaturoNcd

__all__ = ["EmCenter", "Ets2090", "InncoCo3000", "MaturoMcu", "MaturoNcd", "PolledAxis"]
