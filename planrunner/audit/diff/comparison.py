"""Compares two plans by meaning, and says which way each change moves the test."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from planrunner.audit.diff.defaults import defaults_of
from planrunner.audit.diff.directions import Effect, direction_of, gravest
from planrunner.audit.diff.heights import height_change
from planrunner.audit.diff.limits import condition_changes, limit_changes
from planrunner.audit.values import Value
from planrunner.documents.methods import ApdSettings
from planrunner.documents.plan import Plan, Test
from planrunner.documents.source import Key
from planrunner.problems import Position


@dataclass(frozen=True)
class Change:
    effect: Effect
    key: str
    description: str
    position: Position | None  # in the second plan, or in the first if only that states it


@dataclass(frozen=True)
class _Side:
    plan: Plan
    defaults: Mapping[tuple[Key, ...], list[Any]]

    def in_force(self, value: Value) -> list[Any]:
        """What a key comes to. A default may differ from band to band."""
        return self.defaults.get(value.keys, [value.held]) if value.is_empty else [value.held]

    def shown(self, value: Value) -> str:
        text = " or ".join(str(replace(value, held=each)) for each in self.in_force(value))
        is_default = text != "none" and not self.plan.source.states(*value.keys)
        return f"{text} (default)" if is_default else text

    def test_of(self, value: Value) -> Test:
        return self.plan.tests[int(value.keys[1])]


def compare(first: Plan, second: Plan) -> list[Change]:
    """The changes that lead from one plan to the other, the gravest first."""
    walk = _Walk(_Side(first, defaults_of(first)), _Side(second, defaults_of(second)))
    changes = walk.changes(Value(first), Value(second))
    return sorted(changes, key=lambda change: list(Effect).index(change.effect))


@dataclass(frozen=True)
class _Walk:
    old: _Side
    new: _Side

    def changes(self, before: Value, after: Value) -> Iterator[Change]:
        if before.path == ("tests", "limit"):  # equal limits still differ at another distance
            yield from self._limits(before, after)
        elif before.held == after.held:
            return
        elif before.is_list_of_blocks or after.is_list_of_blocks:
            yield from self._items(before, after)
        elif before.is_block and type(before.held) is type(after.held):
            if isinstance(before.held, ApdSettings):
                yield from self._selection(before, after)
            for was, now in zip(before.parts.values(), after.parts.values(), strict=True):
                yield from self.changes(was, now)
        elif effect := self._effect(before, after):
            description = f"{self.old.shown(before)} → {self.new.shown(after)}"
            yield self._change(effect, description, before, after)

    def _effect(self, before: Value, after: Value) -> Effect | None:
        """None if the two come to the same."""
        pairs = product(self.old.in_force(before), self.new.in_force(after))
        effects = [self._pair(before, was, after, now) for was, now in pairs if _differ(was, now)]
        return gravest(filter(None, effects)) if any(effects) else None

    def _pair(self, before: Value, was: Any, after: Value, now: Any) -> Effect | None:
        if before.path == ("tests", "prescan", "heights"):
            return height_change(self.old.test_of(before), was, self.new.test_of(after), now)
        effect = direction_of(before.path)(was, now)
        shielded = any(test.ambient.shielded_run for test in self.new.plan.tests)
        if shielded and before.path[0] == "eut":  # it decides whether that run counts
            return gravest([effect, Effect.UNSURE])
        return effect

    def _items(self, before: Value, after: Value) -> Iterator[Change]:
        were, are = before.parts, after.parts
        direction = direction_of(before.path)
        for name, was in were.items():
            successor = name if name in are else _renamed(was, are, were)
            if successor is not None and type(are[successor].held) is type(was.held):
                yield from self.changes(was, are.pop(successor))
            else:
                place = self.old.plan.source.at(*was.keys)
                yield Change(direction(was.held, None), was.label, f"removed: {_gist(was)}", place)
        for now in are.values():
            place = self.new.plan.source.at(*now.keys)
            yield Change(direction(None, now.held), now.label, f"added: {_gist(now)}", place)

    def _selection(self, before: Value, after: Value) -> Iterator[Change]:
        """With a threshold, a further pair can spare emissions their APD."""
        was, now = before.held.selection_level, after.held.selection_level
        if now > was and before.held.threshold == after.held.threshold is not None:
            description = (
                f"the peak level that requires an APD rises from {was:g} to {now:g} dBuV/m"
            )
            yield self._change(Effect.WEAKENS, description, before, after)

    def _limits(self, before: Value, after: Value) -> Iterator[Change]:
        old, new = self.old.test_of(before), self.new.test_of(after)
        for effect, description in (
            *limit_changes(old, new),
            *condition_changes(self.new.plan, old, new),
        ):
            yield self._change(effect, description, before, after)
        if _of_each(before, "name") != _of_each(after, "name"):
            yield self._change(Effect.NEUTRAL, f"named {before} → {after}", before, after)

    def _change(self, effect: Effect, description: str, before: Value, after: Value) -> Change:
        old, new = self.old.plan.source, self.new.plan.source
        dropped = old.states(*before.keys) and not new.states(*after.keys)
        place = old.at(*before.keys) if dropped else new.at(*after.keys)
        return Change(effect, after.label, description, place)


def _of_each(limits: Value, attribute: str) -> set[object]:
    return {getattr(limit, attribute) for limit in limits.held}


def _differ(was: Any, now: Any) -> bool:
    both_lists = isinstance(was, tuple) and isinstance(now, tuple)
    return set(was) != set(now) if both_lists else bool(was != now)


def _renamed(was: Value, are: Mapping[str, Value], were: Mapping[str, Value]) -> str | None:
    """The new test that stands where a removed one stood."""
    if not isinstance(was.held, Test):
        return None
    added = (name for name in are if name not in were)
    return next((name for name in added if are[name].held.range.overlap(was.held.range)), None)


def _gist(item: Value) -> str:
    if isinstance(item.held, Test):
        keys = ("method", "range", "limit")
        return ", ".join(str(item.parts[key]) for key in keys if key in item.parts)
    return str(item)
