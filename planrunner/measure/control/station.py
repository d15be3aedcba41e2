"""The instruments of one vantage, for the length of one journalled item."""

from typing import Self

from planrunner.engine.steps import Context
from planrunner.measure.control.positioners import Motion
from planrunner.measure.control.receiver import Meter
from planrunner.measure.records import Shortlist
from planrunner.measure.setup.model import Vantage
from planrunner_hal.protocols import FrontEnd


class Station:
    def __init__(
        self, context: Context, vantage: Vantage, front_end: FrontEnd, activity: str
    ) -> None:
        self.context = context
        self.vantage = vantage
        self.meter = Meter(context.rig, vantage, front_end)
        self.motion = Motion(context, vantage, activity)

    @classmethod
    def after_prescan(cls, context: Context, vantage: Vantage, activity: str) -> Self:
        """With the front end that the prescan ended on."""
        (shortlist,) = context.inputs.all(Shortlist)
        return cls(context, vantage, shortlist.front_end, activity)
