"""A bench's open instruments."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Thread

from planrunner_hal.protocols import (
    Axis,
    Clock,
    EutControl,
    Generator,
    Identity,
    Mast,
    Operator,
    Receiver,
    Switch,
)

_HEAD_START = 0.15  # seconds that one stop may take before the next is begun


@dataclass(frozen=True, kw_only=True)
class Rig:
    """Open instruments, by role."""

    receiver: Receiver
    turntable: Axis
    mast: Mast
    eut: EutControl
    operator: Operator
    clock: Clock
    generator: Generator | None = None
    switch: Switch | None = None
    warnings: list[str] = field(default_factory=list)  # drivers add to it while the rig is open

    @property
    def identities(self) -> dict[str, Identity]:
        roles = ("receiver", "turntable", "mast", "eut", "generator", "switch")
        named = {role: found.identity for role in roles if (found := getattr(self, role))}
        if tilt := self.mast.abilities.tilt:  # it changes the levels, so every result shows it
            named["mast"] = replace(named["mast"], text=f"{named['mast'].text}; tilt: {tilt}")
        return named

    @property
    def simulated(self) -> bool:
        """One simulated instrument makes the whole result simulated."""
        return any(identity.simulated for identity in self.identities.values())

    def make_safe(self) -> list[Exception]:
        """Stop all motion, then all RF. Each is tried whatever fails; failures are returned.

        Each has its own thread, so that a dead instrument holds up the next for only a moment.
        """
        actions: list[Callable[[], None]] = [self.turntable.stop, self.mast.stop]
        if self.generator:
            actions.append(self.generator.off)
        actions.append(self.receiver.abort)
        failures: list[Exception] = []

        def attempt(action: Callable[[], None]) -> None:
            try:
                action()
            except Exception as failure:
                failures.append(failure)

        threads = [Thread(target=attempt, args=(action,)) for action in actions]
        for thread in threads:
            thread.start()
            thread.join(_HEAD_START)
        for thread in threads:
            thread.join()
        return failures
