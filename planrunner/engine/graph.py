"""The graph of steps, and the order in which to run them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from planrunner.engine.steps import LabState, Step


@dataclass(frozen=True)
class Graph:
    steps: tuple[Step, ...]  # as they were written
    # By step id: the steps that follow it, and whether each gets its records.
    later: dict[str, dict[str, bool]]

    def edges(self) -> list[tuple[str, str, bool]]:
        return [(each, *edge) for each, later in self.later.items() for edge in later.items()]


def build_graph(steps: Sequence[Step]) -> Graph:
    later: dict[str, dict[str, bool]] = {}
    for step in steps:
        if step.id in later:
            raise ValueError(f"two steps have the id '{step.id}'")
        later[step.id] = {}
    for step in steps:
        for earlier in (*step.after, *step.inputs):
            if earlier not in later:
                raise ValueError(f"step '{step.id}' follows '{earlier}', which doesn't exist")
            later[earlier][step.id] = earlier in step.inputs
    try:
        TopologicalSorter(later).prepare()
    except CycleError as error:
        raise ValueError(f"steps wait for each other: {' → '.join(error.args[1])}") from None
    return Graph(tuple(steps), later)


def running_order(graph: Graph) -> tuple[Step, ...]:
    """A topological order: of the steps that are ready, the first that changes the least."""
    steps = graph.steps
    numbers = {step.id: number for number, step in enumerate(steps)}
    waiting = {step.id: len({*step.after, *step.inputs}) for step in steps}
    ready = _Ready()
    for number, step in enumerate(steps):
        if not waiting[step.id]:
            ready.add(number, step.state)
    order: list[Step] = []
    state: LabState | None = None
    while len(order) < len(steps):
        step = steps[ready.take_nearest(state)]
        order.append(step)
        state = step.state or state
        for later in graph.later[step.id]:
            waiting[later] -= 1
            if not waiting[later]:
                ready.add(numbers[later], steps[numbers[later]].state)
    return tuple(order)


_DESK_WORK, _ANY = "needs no set-up", "any set-up"


def _likenesses(state: LabState) -> tuple[Hashable, ...]:
    """What another set-up may share with this one, from the cheapest change to the dearest."""
    by_hand = replace(state.arrangement, path="") if state.switch_port else state.arrangement
    return (state.eut, state.arrangement), (by_hand, state.eut), by_hand, state.eut, _ANY


class _Ready:
    """Step numbers, queued under each of their likenesses so that no choice needs a search."""

    def __init__(self) -> None:
        self._queues: dict[Hashable, list[int]] = defaultdict(list)
        self._taken: set[int] = set()

    def add(self, number: int, state: LabState | None) -> None:
        for likeness in _likenesses(state) if state else (_DESK_WORK,):
            heappush(self._queues[likeness], number)

    def take_nearest(self, state: LabState | None) -> int:
        for likeness in (_DESK_WORK, *(_likenesses(state) if state else (_ANY,))):
            queue = self._queues[likeness]
            while queue:
                if (number := heappop(queue)) not in self._taken:
                    self._taken.add(number)
                    return number
        raise LookupError("no step is ready")
