"""What a journal's events add up to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from heapq import merge
from typing import TYPE_CHECKING, Any, cast

import msgspec

from planrunner.engine import events
from planrunner.engine.steps import R, Record, TraceFile
from planrunner.engine.traces import FileStore, unpack
from planrunner_hal.terms import Arrangement

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from planrunner.results.model import Restriction


def tag_of(kind: type[Record]) -> str:
    return str(kind.__struct_config__.tag)


class History:
    def __init__(self, past: Iterable[events.Event] = ()) -> None:
        self.events: list[events.Event] = []
        self.items: dict[tuple[str, str], events.Item] = {}  # by step and key
        self.finished: set[str] = set()
        self.traces: list[TraceFile] = []
        self.arrangements: set[Arrangement] = set()
        self.elapsed = 0.0
        self._places: dict[tuple[str, str], list[int]] = defaultdict(list)  # by step and kind
        for event in past:
            self.add(event)

    @property
    def start(self) -> events.Started:
        return cast("events.Started", self.events[0])

    def add(self, event: events.Event) -> None:
        match event:
            case events.Item():
                self.items[event.step, event.key] = event
                self._places[event.step, event.kind].append(len(self.events))
                self.elapsed = event.elapsed
            case events.StepFinished():
                self.finished.add(event.step)
                self.elapsed = event.elapsed
            case events.Stopped():
                self.elapsed = event.elapsed
            case events.Saved():
                self.traces.append(event.trace)
            case events.Arranged():
                self.arrangements.add(event.arrangement)
            case events.Resumed():
                for index in (self.items, self._places):
                    for key in [key for key in index if key[0] in event.repeats]:
                        del index[key]
        self.events.append(event)

    @property
    def openings(self) -> list[events.Started | events.Resumed]:
        """The first line of each part of the run."""
        return [each for each in self.events if isinstance(each, events.Started | events.Resumed)]

    @property
    def restrictions(self) -> tuple[Restriction, ...]:
        """Of every test, from every part of the run."""
        return tuple(dict.fromkeys(each for part in self.openings for each in part.restrictions))

    def records(self, steps: Iterable[str], kind: type[R]) -> list[R]:
        """The records of one kind from some steps, in the order of the journal."""
        tag = tag_of(kind)
        places = merge(*(self._places.get((step, tag), ()) for step in steps))
        items = (cast("events.Item", self.events[place]) for place in places)
        return [msgspec.json.decode(item.record, type=kind) for item in items]


class Excerpt:
    """The evidence of some finished steps, and of no others."""

    def __init__(self, history: History, store: FileStore, steps: Iterable[str]) -> None:
        self._history, self._store = history, store
        # A stage asks again and again for the same few files. Keeping all would cost memory.
        self._unpacked = lru_cache(maxsize=4)(lambda path: unpack(store[path]))
        self._steps = frozenset(steps)
        self._decoded: dict[type[Record], Sequence[Any]] = {}

    def all(self, kind: type[R]) -> Sequence[R]:
        if kind not in self._decoded:
            self._decoded[kind] = tuple(self._history.records(self._steps, kind))
        return self._decoded[kind]

    def only(self, steps: Iterable[str]) -> Excerpt:
        return Excerpt(self._history, self._store, self._steps.intersection(steps))

    def load(self, file: TraceFile) -> Mapping[str, NDArray[Any]]:
        return self._unpacked(file.path)
