"""One device with no socket, on a clock that moves only when told to."""

from planrunner.mocks.simulation import simulated_rig
from planrunner_hal.simulator.faults import Faults
from planrunner_hal.simulator.lab import Lineup
from planrunner_hal.simulator.motors import MastMotor, Motor
from planrunner_hal.simulator.timeline import Timeline
from tests.simulator.served import SCENE


class Desk:
    def __init__(self, scene=SCENE):
        self._real = 0.0
        self.rig = simulated_rig(scene, Lineup())
        self.timeline = Timeline(self.rig.clock, 1.0, lambda: self._real)
        self.timeline.wait_while = self._wait_while
        self.table = Motor(self.rig.turntable, self.timeline, Faults())
        self.mast = MastMotor(self.rig.mast, self.timeline, Faults())

    def wait(self, seconds):
        self._real += seconds
        self.timeline.catch_up()

    def _wait_while(self, busy):
        while busy():
            self.wait(0.01)

    def talk(self, kind, *parts):
        """A function that sends lines to a new device, and gives the reply to the last."""
        device = kind(self.timeline, Faults(), *(parts or [self.rig]))

        def say(*lines):
            for line in lines:
                self.wait(0.0)
                reply = device.respond(line)
            return reply.decode("latin-1") if isinstance(reply, bytes) else reply

        return say
