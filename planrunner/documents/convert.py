"""From a tree of text to values, as the schema directs."""

import re
from collections.abc import Callable
from typing import Any

from planrunner.documents.scalars import match_keyword, parse_boolean, parse_date, parse_integer
from planrunner.documents.schema import Rule, Schema, keywords_of, rule_of_key, type_of
from planrunner.documents.schema_keys import homes_of
from planrunner.documents.source import Key, Source
from planrunner.documents.tree import Node
from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import InputError, Position, Problem, Severity, did_you_mean
from planrunner.units import Quantity, UnitError, parse_any, parse_number, parse_quantity
from planrunner_hal.terms import Span

KeyPath = tuple[Key, ...]
MAX_PROBLEMS = 100

_PARSERS: dict[str | None, Callable[[str], Any]] = {
    "boolean": parse_boolean,
    "integer": parse_integer,
    "number": parse_number,
}
_BOUNDS: dict[str, tuple[str, Callable[[float, float], bool]]] = {
    "x-minimum": ("at least", float.__ge__),
    "x-above": ("more than", float.__gt__),
    "x-maximum": ("at most", float.__le__),
}


class TooManyProblemsError(InputError):
    """Ends the reading of a file that is probably not what it was taken for."""


class Section(dict[str, Any]):
    """The good values of one block of keys. Bad ones have been reported, and are left out."""

    def __init__(self, source: Source, file: InputFile) -> None:
        super().__init__()
        self.source, self.file = source, file


class Converter:
    """Reads a tree twice over: as values for the program, and as JSON for the validator."""

    def __init__(self, schema: Schema, files: Files, problems: list[Problem]) -> None:
        self.schema, self.files, self.problems = schema, files, problems
        self.positions: dict[KeyPath, Position] = {}
        self.nodes: dict[KeyPath, Node] = {}
        self.bad: set[KeyPath] = set()  # reported already

    def convert(self, node: Node, rule: Rule, path: KeyPath = ()) -> tuple[Any, Any]:
        """A node's value, or None if it is bad, and its JSON."""
        self.positions[path], self.nodes[path] = node.place, node
        if node.failed:
            self.bad.add(path)
            return None, None
        try:
            return self._by_type(node, self.schema.resolve(rule, node), path)
        except UnitError as error:
            self.report(path, Problem(f"{name_of(path)}: {error.message}", error.mend, node.place))
        except TooManyProblemsError:
            raise
        except InputError as error:
            self.report(path, *error.problems)
        return None, None

    def report(self, path: KeyPath, *problems: Problem) -> None:
        self.bad.add(path)
        self.problems += problems
        if len(self.problems) > MAX_PROBLEMS:
            raise TooManyProblemsError(*abridged(self.problems))

    def _by_type(self, node: Node, rule: Rule, path: KeyPath) -> tuple[Any, Any]:
        if node.value is None:
            raise UnitError("it has no value", "Give it one, or remove it.")
        expected = type_of(rule)
        if expected == "array":
            return self._array(node, rule, path)
        if expected == "object":
            return self._object(node, rule, path)
        if isinstance(node.value, str):
            return self._scalar(node, node.value, rule)
        if not rule.keys() - {"description"}:
            anything = {"type": "array" if isinstance(node.value, list) else "object"}
            return self._by_type(node, anything, path)
        found = "a list" if isinstance(node.value, list) else "keys"
        mend = "Give one value. Put quotes around text that contains ': ' or starts with a bracket."
        raise UnitError(f"expected one value, found {found}", mend)

    def _array(self, node: Node, rule: Rule, path: KeyPath) -> tuple[Any, Any]:
        item_rule = rule.get("items", {})
        if isinstance(node.value, str) and re.search("[,;]", re.sub(r"\d,\d", "", node.value)):
            raise UnitError("a list needs brackets", "Write it like [first, second].")
        items = node.value if isinstance(node.value, list) else [node]
        if len(items) > rule.get("maxItems", len(items)):
            message = f"the list has {len(items)} items, over the limit of {rule['maxItems']}"
            raise UnitError(message, "Shorten it.")
        for item in items:
            if item.after_comma and _is_numeric(self.schema.resolve(item_rule, item)):
                raise UnitError(
                    "a comma between digits could be a decimal comma or a separator between two "
                    "items",
                    "Write decimals with a point, and a space after each comma: [1.5 m, 2 m].",
                )
        pairs = [self.convert(item, item_rule, (*path, at)) for at, item in enumerate(items)]
        values = [value for value, _ in pairs if value is not None]
        # A list that lost a plain value would mean something else; blocks know their own place.
        whole = len(values) == len(pairs) or any(isinstance(each, Section) for each in values)
        return values if whole else None, [plain for _, plain in pairs]

    def _object(self, node: Node, rule: Rule, path: KeyPath) -> tuple[Any, Any]:
        properties = rule.get("properties", {})
        if not isinstance(node.value, dict):
            found = "a list" if isinstance(node.value, list) else repr(node.value)
            example = ", ".join(f"{key}: ..." for key in list(properties)[:2] or ["name"])
            raise UnitError(f"expected keys, found {found}", f"Write it like {{{example}}}.")
        section, plain = Section(Source(self.positions, path), node.file), {}
        for key, child in node.value.items():
            if (key_rule := rule_of_key(rule, key)) is None:
                unused = [each for each in properties if each not in node.value]
                self._unknown_key(key, child, unused, rule, path)
                continue
            value, plain[key] = self.convert(child, key_rule, (*path, key))
            if value is not None:
                section[key] = value
        if properties.keys() == {"from", "to"} and not rule.get("x-slope"):
            return self._span(section, node, rule, path), plain
        return section, plain

    def _unknown_key(
        self, key: str, node: Node, unused: list[str], rule: Rule, path: KeyPath
    ) -> None:
        mend = did_you_mean(key, unused)
        if meant := re.fullmatch(r"Did you mean '(.*)'\?", mend):
            self.bad.add((*path, meant[1]))  # so that it isn't reported as missing too
        elif node.value is None:
            mend = "Put a space after each colon, and quotes around text that contains a comma."
        block = tuple(part for part in path if isinstance(part, str))
        # While the block lacks a key that it needs, this one more likely stands for that.
        complete = set(unused).isdisjoint(rule.get("required", ()))
        if complete and (homes := homes_of(key, block, self.schema.kind)):
            mend = f"It may belong at {' or '.join(homes)}. If it belongs here: {mend}"
        self.report((*path, key), Problem(f"unknown key {key!r}", mend, node.key_position))

    def _span(self, section: Section, node: Node, rule: Rule, path: KeyPath) -> Span | None:
        for key in ("from", "to"):
            if key not in node.entries and (*path, key) not in self.bad:
                raise UnitError(f"the key {key!r} is missing", "Give both 'from' and 'to'.")
        if len(section) < 2:
            return None
        if rule.get("x-may-be-point") and section["from"] == section["to"]:
            return Span(section["from"], section["to"])
        return span_between(section["from"], section["to"])

    def _scalar(self, node: Node, text: str, rule: Rule) -> tuple[Any, Any]:
        if "x-dimension" in rule:
            return _quantity(text, rule), text
        if rule.get("format") == "date":
            day = parse_date(text)
            return day, day.isoformat()
        if rule.get("x-file"):
            return self.files.beside(node.file, text, node.position), text
        if keywords := keywords_of(rule):
            value: Any = _keyword(text, keywords, rule.get("x-refused", {}))
        elif type_of(rule) is None:
            value = _free_value(node)
        else:
            value = _PARSERS.get(type_of(rule), str)(text)
        return value, value


def abridged(problems: list[Problem]) -> list[Problem]:
    """The first errors, where there are too many to read."""
    errors = [problem for problem in problems if problem.severity is Severity.ERROR]
    if len(errors) <= MAX_PROBLEMS:
        return problems
    stop = Problem("there are too many problems to list", "Fix these, and try again.")
    return [*errors[:MAX_PROBLEMS], stop]


def name_of(path: KeyPath) -> str:
    """What a message calls a value: the last key on the way to it."""
    return next((key for key in reversed(path) if isinstance(key, str)), "the document")


def span_between(start: float, stop: float) -> Span:
    if start >= stop:
        fault = "reversed" if start > stop else "empty"
        raise UnitError(f"the range is {fault}", "Make 'from' less than 'to'.")
    return Span(start, stop)


def _is_numeric(rule: Rule) -> bool:
    return "x-dimension" in rule or type_of(rule) == "number"


def _quantity(text: str, rule: Rule) -> float | Quantity:
    dimension = rule["x-dimension"]
    if isinstance(dimension, list):
        return parse_any(text, dimension)
    value = parse_quantity(text, dimension)
    for keyword, (words, holds) in _BOUNDS.items():
        if keyword in rule and not holds(value, parse_quantity(rule[keyword], dimension)):
            raise UnitError(f"{text!r} is out of range", f"It must be {words} {rule[keyword]}.")
    return value


def _keyword(text: str, keywords: list[str], refused: dict[str, str]) -> str:
    if keyword := match_keyword(text, keywords):
        return keyword
    if keyword := match_keyword(text, refused):
        mend = f"Use one of: {', '.join(keywords)}."
        raise UnitError(f"{text!r} is not supported: {refused[keyword]}", mend)
    raise UnitError(f"{text!r} is not known", did_you_mean(text, keywords))


def _free_value(node: Node) -> str | float | bool:
    """Where the schema gives no type, only the plainest spellings are more than text."""
    text = str(node.value)
    if node.quoted:
        return text
    if text.casefold() in ("true", "false"):
        return parse_boolean(text)
    if found := re.fullmatch(r"-?(?:0|[1-9][0-9]{0,14})(\.[0-9]+)?", text):
        return float(text) if found[1] else int(text)
    return text
