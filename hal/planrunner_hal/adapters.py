"""Lets any driver's axes, or the mocks', meet a bench's limits with no help from measuring code."""

from dataclasses import replace
from typing import Any, cast

from planrunner_hal.abilities import RigAbilities
from planrunner_hal.errors import InstrumentError
from planrunner_hal.guards import require_within_travel
from planrunner_hal.protocols import Axis, Mast
from planrunner_hal.rig import Rig
from planrunner_hal.terms import Polarisation, Span


def adapted(rig: Rig, declared: RigAbilities) -> Rig:
    turntable, mast = rig.turntable, rig.mast
    if turntable.abilities.travel.width < 360 == declared.turntable.travel.width:
        turntable = cast("Axis", _WholeTurn(turntable, declared.turntable.travel))
    axes = (declared.turntable, declared.mast)
    # A person never moves one axis while the other moves.
    if any(axis.one_at_a_time for axis in axes) and not any(axis.manual for axis in axes):
        first, second = _TakingTurns(turntable), _TakingTurns(mast)
        first.other, second.other = second, first
        turntable, mast = cast("Axis", first), cast("Mast", second)
    return replace(rig, turntable=turntable, mast=mast)


class _Adapter:
    def __init__(self, axis: Axis) -> None:
        self._axis = axis

    def __getattr__(self, name: str) -> Any:
        return getattr(self._axis, name)


class _WholeTurn(_Adapter):
    """A table whose travel ends just short of a whole turn. Its end stands for 360°."""

    def __init__(self, axis: Axis, turn: Span) -> None:
        super().__init__(axis)
        self.abilities = replace(axis.abilities, travel=turn)

    def start(self, target: float) -> None:
        require_within_travel(self.abilities, target)
        self._axis.start(self._axis.abilities.travel.clamp(target))


class _TakingTurns(_Adapter):
    """Holds a move back while the other axis moves. Meanwhile it counts as moving."""

    other: "_TakingTurns"
    _held: float | None = None  # the target
    _stops = 0

    def start(self, target: float) -> None:
        require_within_travel(self._axis.abilities, target)
        self._held = target
        self._go_if_free()

    def moving(self) -> bool:
        self._go_if_free()
        return self._held is not None or self._axis.moving()

    def wait(self) -> None:
        if self._held is not None:
            self._wait_for_other(self.other._stops)
            self._go_if_free()
        self._axis.wait()

    def stop(self) -> None:
        self._held, self._stops = None, self._stops + 1
        self._axis.stop()

    def polarise(self, polarisation: Polarisation) -> None:
        mast, stops = cast("Mast", self._axis), self.other._stops
        if polarisation != mast.polarisation():
            self._wait_for_other(stops)
        mast.polarise(polarisation)

    def _wait_for_other(self, stops: int) -> None:
        """A stop from another thread also ends the wait, and must not set this axis off."""
        self.other._axis.wait()
        if self.other._stops != stops:
            raise InstrumentError("one axis was stopped while the other waited for it")

    def _go_if_free(self) -> None:
        if self._held is not None and not self.other._axis.moving():
            target, self._held = self._held, None
            self._axis.start(target)
