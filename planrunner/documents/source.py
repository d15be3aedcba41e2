"""Where each value of a document was written."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planrunner.problems import Position

Key = str | int


@dataclass(frozen=True)
class Source:
    """The positions of the values under one node of a document, by their YAML keys."""

    positions: Mapping[tuple[Key, ...], Position] = field(default_factory=dict, repr=False)
    prefix: tuple[Key, ...] = ()

    def states(self, *keys: Key) -> bool:
        """Whether the document gives this value, rather than leaving it to a default."""
        return self.prefix + keys in self.positions

    def at(self, *keys: Key) -> Position | None:
        """The position of a value, or of the nearest node around it that was written."""
        path = self.prefix + keys
        written = (path[:length] for length in range(len(path), -1, -1))
        return next((self.positions[part] for part in written if part in self.positions), None)

    def under(self, *keys: Key) -> "Source":
        return Source(self.positions, self.prefix + keys)


@dataclass(frozen=True, kw_only=True)
class Sourced:
    """A part of a document that knows where it was written."""

    source: Source = field(default=Source(), compare=False, repr=False)
