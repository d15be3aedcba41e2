"""The graph of steps, and the order in which to run them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from heapq import heappop, heappush

import networkx as nx

from planrunner.engine.steps import LabState, Step


def build_graph(steps: Sequence[Step]) -> nx.DiGraph[str]:
    """Nodes are step ids and hold their `step`. An edge's `data` says whether records flow."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    for step in steps:
        if step.id in graph:
            raise ValueError(f"two steps have the id '{step.id}'")
        graph.add_node(step.id, step=step)
    for step in steps:
        for earlier in (*step.after, *step.inputs):
            if earlier not in graph:
                raise ValueError(f"step '{step.id}' follows '{earlier}', which doesn't exist")
            graph.add_edge(earlier, step.id, data=earlier in step.inputs)
    if not nx.is_directed_acyclic_graph(graph):
        circle = " → ".join(edge[0] for edge in nx.find_cycle(graph))
        raise ValueError(f"steps wait for each other: {circle}")
    return graph


def running_order(graph: nx.DiGraph[str]) -> tuple[Step, ...]:
    """A topological order: of the steps that are ready, the first that changes the least."""
    steps: list[Step] = [graph.nodes[node]["step"] for node in graph]
    numbers = {step.id: number for number, step in enumerate(steps)}
    waiting = dict(graph.in_degree)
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
        for later in graph.successors(step.id):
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
