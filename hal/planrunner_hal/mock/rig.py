"""A whole bench of mocks around one chamber and one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planrunner_hal.abilities import RigAbilities
from planrunner_hal.mock.axes import MockAxis, MockMast
from planrunner_hal.mock.chain import Chain
from planrunner_hal.mock.chamber import Chamber
from planrunner_hal.mock.clock import VirtualClock
from planrunner_hal.mock.controls import MockEut, MockGenerator, MockOperator, MockSwitch
from planrunner_hal.mock.latency import Delayed
from planrunner_hal.mock.receiver import MockReceiver
from planrunner_hal.mock.scene import Scene
from planrunner_hal.rig import Rig


@dataclass(frozen=True, kw_only=True)
class MockRig(Rig):
    """A rig whose chamber and clock can also be driven from outside, as the simulator does."""

    turntable: MockAxis
    mast: MockMast
    clock: VirtualClock
    generator: MockGenerator | None = None
    chamber: Chamber


def mock_rig(
    scene: Scene,
    paths: Sequence[Chain],
    abilities: RigAbilities,
    *,
    seed: int,
    start_time: float = 0.0,
    latencies: Mapping[str, float] | None = None,
) -> MockRig:
    """`latencies` are by role, in seconds. They are no ability: measuring code is not told."""
    clock = VirtualClock(start_time)
    turntable = MockAxis("turntable", abilities.turntable, clock)
    mast = MockMast(abilities.mast, clock)
    chamber = Chamber(scene, paths, turntable, mast, seed=seed, start_time=start_time)
    rig = MockRig(
        receiver=MockReceiver(abilities.receiver, chamber, clock),
        turntable=turntable,
        mast=mast,
        eut=MockEut(chamber, clock),
        operator=MockOperator(chamber),
        clock=clock,
        generator=MockGenerator(abilities.generator, chamber) if abilities.generator else None,
        switch=MockSwitch(chamber) if abilities.has_switch else None,
        chamber=chamber,
    )
    delayed: dict[str, Any] = {
        role: Delayed(mock, latency, clock, f"latency {role} {seed}")
        for role, latency in (latencies or {}).items()
        if latency and (mock := getattr(rig, role))
    }
    return replace(rig, **delayed)
