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
        antenna, wired = arrangement.substitute, arrangement.wired
        for path in (arrangement.path, antenna and antenna.path, wired and wired.feed):
            if path is not None and path not in self._chamber.chains:
                raise UnsupportedError(f"the bench has no path '{path}'")
        if wired and not 0 <= wired.element < len(self._chamber.chains[arrangement.path].parts):
            raise UnsupportedError(f"the path '{arrangement.path}' has no such element")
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

    def __init__(self, abilities: GeneratorAbilities, chamber: Chamber) -> None:
        self.abilities, self._chamber = abilities, chamber

    @property
    def output(self) -> tuple[float, float] | None:
        """Hertz and dBm, while it is on."""
        return self._chamber.carrier

    def emit(self, frequency: float, power: float) -> None:
        require_carrier(self.abilities, frequency, power)
        self._chamber.generate((frequency, power))

    def off(self) -> None:
        self._chamber.generate(None)
