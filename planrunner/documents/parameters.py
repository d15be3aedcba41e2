"""A plan's parameters: their values, and the expressions that use them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from planrunner.documents.inherit import parameters_of
from planrunner.documents.operand import Operand, Text, as_text
from planrunner.documents.plan import Parameter
from planrunner.documents.scalars import match_keyword, parse_boolean, parse_integer
from planrunner.documents.tree import MAX_TEXT, MAX_VALUES, Node
from planrunner.labfiles.files import InputFile
from planrunner.problems import InputError, Position, Problem, Severity, did_you_mean
from planrunner.text import CONTROL
from planrunner.units import DIMENSIONS, UnitError, parse_number, parse_quantity

MAX_EXPRESSIONS = 500
MAX_SOURCE = 20_000  # characters in all the values that hold one
MAX_CHAIN = 20
COMMAND_LINE = Position("--set")

_PLAIN_TYPES: dict[str, Callable[[str], Any]] = {
    "text": Text,
    "boolean": parse_boolean,
    "integer": parse_integer,
    "number": parse_number,
}


class _ReportedError(Exception):
    """A parameter has no good value, and that has been said once already."""


def given_values(values: Mapping[str, object], plan: InputFile) -> dict[str, Node]:
    """Values from the command line or the API, as if a document had stated them."""

    def node(value: object) -> Node:
        if isinstance(value, list | tuple):
            return Node([node(item) for item in value], COMMAND_LINE, plan)
        return Node(None if value is None else as_text(value), COMMAND_LINE, plan)

    return {name: node(value) for name, value in values.items()}


class Parameters:
    def __init__(self, tree: Node, given: Mapping[str, Node], problems: list[Problem]) -> None:
        """`given` takes the place of defaults. It is taken literally, and never evaluated."""
        self.declared = parameters_of(tree)
        self.given, self.problems = given, problems
        self.values: dict[str, Any] = {}  # None for one that has no good value
        self.pending: list[str] = []
        self.used: set[str] = set()
        self.expressions = self.source = self.items = 0
        for name in (name for name in given if name not in self.declared):
            fix = self._nearest(name)
            place = given[name].key_position or given[name].position
            problems.append(Problem(f"{tree.file.name} has no parameter {name!r}", fix, place))
        for name in self.declared:
            self._settle(name)

    def apply(self, tree: Node) -> Node:
        """A plan's tree with each expression replaced by its result, which stays one value."""
        entries = {
            key: node if key == "parameters" else self._evaluated(node)
            for key, node in tree.entries.items()
        }
        for name in self.given:
            if name in self.declared and name not in self.used:
                message = f"the parameter {name!r} is given a value, but nothing uses it"
                fix = "Remove the value, or use it in an expression."
                place = self.given[name].place
                self.problems.append(Problem(message, fix, place, Severity.WARNING))
        return replace(tree, value=entries)

    def settled(self) -> tuple[Parameter, ...]:
        return tuple(
            Parameter(name=name, value=as_text(self.values[name]), position=node.place)
            for name in self.declared
            if self.values[name] is not None and (node := self._stated(name))
        )

    def _evaluated(self, node: Node) -> Node:
        if isinstance(node.value, dict):
            return replace(node, value={k: self._evaluated(v) for k, v in node.value.items()})
        if isinstance(node.value, list):
            return replace(node, value=[self._evaluated(item) for item in node.value])
        if node.value is None or not ("{{" in node.value or "{%" in node.value):
            return node
        from planrunner.documents.expressions import evaluate  # Jinja2 is slow to import

        self.expressions += node.value.count("{{")
        self.source += len(node.value)
        self._check_cost(node)
        try:
            result = evaluate(node.value, self._value_of)
            _check_printable(as_text(result))
        except UnitError as error:
            self.problems.append(Problem(error.message, error.mend, node.position))
        except _ReportedError:
            pass
        else:
            if isinstance(result, str):
                return replace(node, value=result)
            self.items += len(result)
            self._check_cost(node)
            return replace(node, value=[replace(node, value=item) for item in result])
        return replace(node, failed=True)

    def _check_cost(self, node: Node) -> None:
        for spent, most, what in (
            (self.expressions, MAX_EXPRESSIONS, "expressions"),
            (self.source, MAX_SOURCE, "characters of expressions"),
            (self.items, MAX_VALUES, "values made by expressions"),
        ):
            if spent > most:
                message = f"the plan is over the limit of {most} {what}"
                raise InputError(Problem(message, "Split it, or simplify it.", node.position))

    def _nearest(self, name: str) -> str:
        if self.declared:
            return did_you_mean(name, self.declared)
        return "Declare it first, like `parameters: {distance: {default: 3 m}}`."

    def _value_of(self, name: str) -> Any:
        if name not in self.declared:
            raise UnitError(f"unknown parameter {name!r}", self._nearest(name))
        if name in self.pending:
            cycle = " -> ".join([*self.pending[self.pending.index(name) :], name])
            raise UnitError(f"these parameters form a cycle: {cycle}", "Give one a plain value.")
        if len(self.pending) > MAX_CHAIN:
            message = f"defaults depend on each other beyond the limit of {MAX_CHAIN} steps"
            raise UnitError(message, "Give one a plain value.")
        self.used.add(name)
        if (value := self._settle(name)) is None:
            raise _ReportedError
        return value

    def _stated(self, name: str) -> Node | None:
        return self.given.get(name) or self.declared[name].entries.get("default")

    def _settle(self, name: str) -> Any:
        if name not in self.values:
            self.pending.append(name)
            self.values[name] = self._read(name)
            self.pending.pop()
        return self.values[name]

    def _read(self, name: str) -> Any:
        declaration, node = self.declared[name], self._stated(name)
        if node is None:
            fix = f"Give it with --set {name}=VALUE or a product file, or declare a default."
            message = f"the parameter {name!r} has no value"
            self.problems.append(Problem(message, fix, declaration.place))
            return None
        if name not in self.given:
            node = self._evaluated(node)
        kind = _type_of(declaration)
        if kind is None or node.failed or any(item.failed for item in node.items):
            return None  # the schema reports an unknown type
        try:
            return _chosen(_typed(node, kind), declaration, kind)
        except UnitError as error:
            self.problems.append(Problem(f"{name}: {error.message}", error.mend, node.place))
            return None


def _check_printable(text: str) -> None:
    if CONTROL.search(text):
        raise UnitError(f"{text[:100]!r} contains a control character", "Remove it.")


def _type_of(declaration: Node) -> str | None:
    if stated := declaration.entries.get("type"):
        return match_keyword(str(stated.value), [*_PLAIN_TYPES, "list", *DIMENSIONS])
    default = declaration.entries.get("default")
    if default and isinstance(default.value, list):
        return "list"
    return "boolean" if default and default.value in ("true", "false") else "text"


def _typed(node: Node, kind: str) -> Any:
    if kind == "list" and isinstance(node.value, list):
        return [_typed(item, "text") for item in node.value]
    if not isinstance(node.value, str) or len(node.value) > MAX_TEXT:
        raise UnitError("expected one short value", "Give one, or declare 'type: list'.")
    _check_printable(node.value)
    if kind == "list":
        return [Text(item.strip()) for item in node.value.strip("[] ").split(",") if item.strip()]
    if kind in _PLAIN_TYPES:
        return _PLAIN_TYPES[kind](node.value)
    return Operand(parse_quantity(node.value, kind), kind)


def _chosen(value: Any, declaration: Node, kind: str) -> Any:
    """The value, if the declaration allows it. Text takes the spelling of its choice."""
    choices = declaration.entries.get("choices", declaration.only()).items
    if not choices:
        return value
    if kind == "list":
        return [_chosen(item, declaration, "text") for item in value]
    allowed = [_typed(choice, kind) for choice in choices]
    if value in allowed:
        return value
    if kind == "text" and (alike := [c for c in allowed if c.casefold() == value.casefold()]):
        return alike[0]
    fix = f"Use one of: {as_text(allowed)}."
    raise UnitError(f"{as_text(value)!r} is not one of its choices", fix)
