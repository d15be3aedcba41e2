"""The mocks that change the set-up. None of them takes time or asks a person."""

from collections.abc import Sequence

from planrunner_hal.abilities import GeneratorAbilities
from planrunner_hal.errors import UnsupportedError
from planrunner_hal.guards import require_carrier
from planrunner_hal.mock.chamber import Chamber
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.protocols import Identity
from planrunner_hal.terms import Arrangement, EutState


class MockEut:
    identity = Identity(text="planrunner mock EUT", simulated=True)

    def __init__(self, chamber: Chamber, clock: VirtualClock) -> None:
        self._chamber, self._clock = chamber, clock

    def apply(self, state: EutState) -> None:
        self._chamber.run_eut(state, self._clock.now())


class MockOperator:
    def __init__(self, chamber: Chamber) -> None:
        self._chamber = chamber

    def arrange(self, arrangement: Arrangement, instruction: str) -> None:
        if arrangement.path not in self._chamber.chains:
            raise UnsupportedError(f"the bench has no path '{arrangement.path}'")
        self._chamber.arrange(arrangement)

    def ask(self, question: str, *, choices: Sequence[str] = (), default: str = "") -> str:
        return default or next(iter(choices), "")


class MockSwitch:
    """It starts at the port of the first path that has one."""

    identity = Identity(text="planrunner mock switch", simulated=True)

    def __init__(self, chamber: Chamber) -> None:
        self._chamber = chamber
        self._ports = {chain.port: chain for chain in chamber.chains.values() if chain.port}
        if self._ports:
            self.select(next(iter(self._ports)))

    def select(self, port: str) -> None:
        if port not in self._ports:
            raise UnsupportedError(f"no path of the bench is on the switch's port '{port}'")
        self._chamber.switch_to(self._ports[port])


class MockGenerator:
    identity = Identity(text="planrunner mock generator", simulated=True)

    def __init__(self, abilities: GeneratorAbilities) -> None:
        self.abilities = abilities
        self.output: tuple[float, float] | None = None  # hertz and dBm, while it is on

    def emit(self, frequency: float, power: float) -> None:
        require_carrier(self.abilities, frequency, power)
        self.output = (frequency, power)

    def off(self) -> None:
        self.output = None
