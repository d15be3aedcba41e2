"""The instruments of one set-up, for the length of one journalled item."""

from typing import Self

from planrunner.engine.steps import Context
from planrunner.measure.control.positioners import Positioners
from planrunner.measure.control.receiver import ReceiverControl
from planrunner.measure.records import SuspectList
from planrunner.measure.setup.model import Setup
from planrunner_hal.protocols import FrontEnd


class Station:
    def __init__(self, context: Context, setup: Setup, front_end: FrontEnd, activity: str) -> None:
        self.context = context
        self.setup = setup
        self.receiver = ReceiverControl(context, setup, front_end)
        self.positioners = Positioners(context, setup, activity)

    @classmethod
    def after_prescan(cls, context: Context, setup: Setup, activity: str) -> Self:
        """With the front end that the prescan ended on."""
        (suspect_list,) = context.inputs.all(SuspectList)
        return cls(context, setup, suspect_list.front_end, activity)
