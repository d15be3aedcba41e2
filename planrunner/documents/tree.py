"""YAML as a tree of text, with positions.

PyYAML only parses here. It resolves no types, since it would read 045 as 37, off as false and 1:30
as 90: what a value is, the schema says.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import yaml

from planrunner.labfiles.files import InputFile
from planrunner.labfiles.text import decode
from planrunner.problems import InputError, Position, Problem
from planrunner.text import CONTROL

MAX_BYTES = 1 << 20
MAX_DEPTH = 32
MAX_VALUES = 20_000  # with every alias expanded; a long text counts one for each 100 characters
MAX_TEXT = 10_000  # characters in one value

_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = ("", "~", "null", "Null", "NULL")
# What word processors and web pages leave in pasted text.
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_QUOTE_IT = (
    "Check the indentation and brackets, and put quotes around text that contains ': ' or ' #'."
)


@dataclass(frozen=True)
class Node:
    value: str | list[Node] | dict[str, Node] | None
    position: Position
    file: InputFile  # where it was written: file names in it start from there
    key_position: Position | None = None
    quoted: bool = False
    after_comma: bool = False  # the 5 in [1,5], which may be the second half of a number
    failed: bool = False  # it can't be used, such as for a bad expression, and that is reported

    @property
    def place(self) -> Position:
        """Where a message should point: at a plain value, or at the key of a block."""
        if isinstance(self.value, str):
            return self.position
        return self.key_position or self.position

    @property
    def entries(self) -> dict[str, Node]:
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> list[Node]:
        return self.value if isinstance(self.value, list) else []

    def only(self, *keys: str) -> Node:
        return replace(self, value={k: v for k, v in self.entries.items() if k in keys})

    def without(self, *keys: str) -> Node:
        return replace(self, value={k: v for k, v in self.entries.items() if k not in keys})


def read_tree(file: InputFile, problems: list[Problem]) -> Node:
    """Parse a document. What can be read past is added to `problems`; the rest is raised."""
    if len(file.data) > MAX_BYTES:
        message = f"this document is over the limit of {MAX_BYTES >> 20} MB"
        raise InputError(Problem(message, "Check that it is the right file.", Position(file.name)))
    decoded = decode(file)
    if decoded.garbled and not file.stored and not _ascii_but_for_comments(decoded.text):
        raise InputError(decoded.garbled)
    problems += decoded.warnings
    text = _INVISIBLE.sub("", _ODD_SPACES.sub(" ", decoded.text))
    if found := CONTROL.search(text):
        before = text[: found.start()]
        position = Position(file.name, before.count("\n") + 1, len(before) - before.rfind("\n"))
        raise InputError(_control_character(found[0], position))
    try:
        return _Composer(file, yaml.parse(text, _PARSER), problems).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_problem(error, file, text)) from None


def _ascii_but_for_comments(text: str) -> bool:
    try:
        return all(str(getattr(each, "value", "")).isascii() for each in yaml.scan(text, _PARSER))
    except yaml.YAMLError:
        return False


def _control_character(character: str, position: Position) -> Problem:
    return Problem(
        f"control character U+{ord(character):04X} in the text",
        "Remove it. In double quotes a backslash starts an escape: write file names with /.",
        position,
    )


def _syntax_problem(error: yaml.MarkedYAMLError, file: InputFile, text: str) -> Problem:
    lacks_colon = "expected ':'" in str(error.problem)  # noticed only on the next line
    mark = error.context_mark if lacks_colon else error.problem_mark
    number, column = (mark.line + 1, mark.column + 1) if mark else (0, 0)
    position = Position(file.name, number, column)
    line = "".join(text.split("\n")[number - 1 : number])
    if re.match(r" *\t", line):
        return Problem("this line is indented with a tab", "Indent with spaces.", position)
    if line.startswith("```"):
        return Problem(
            "this line is a Markdown code marker (```)",
            "Remove it, and the one at the other end.",
            position,
        )
    if "{{" in line and not re.search(r"[\"'].*\{\{", line):
        return _bare_expression(position)
    if lacks_colon:
        return Problem(
            "this line is not 'key: value'", "Put a colon and a space after the key.", position
        )
    if "nesting" in str(error.problem):  # the parser looks ahead, and has a limit of its own
        return _too_deep(position)
    message = f"this is not valid YAML: {error.problem}"
    if error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    if "escape" in message or "hexdecimal" in message:
        return Problem(message, "Write file names with /, or in single quotes.", position)
    return Problem(message, _QUOTE_IT, position)


def _too_deep(position: Position) -> Problem:
    message = f"this is nested deeper than the limit of {MAX_DEPTH} levels"
    return Problem(message, "Check the brackets and indentation.", position)


def _bare_expression(position: Position) -> Problem:
    return Problem("an expression needs quotes", 'Write it like "{{ distance }}".', position)


class _Composer:
    """Builds nodes from the parser's events, and stops at the stated limits."""

    def __init__(self, file: InputFile, events: Iterator[Any], problems: list[Problem]) -> None:
        self.file, self.events, self.problems = file, events, problems
        self.anchors: dict[str, tuple[Node, int, int]] = {}  # with its size and height
        self.count = 0
        self.deepest = 0
        self.previous: Any = None

    def document(self) -> Node:
        roots = [
            self.node(next(self.events), 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        roots = [root for root in roots if root.value is not None]
        if len(roots) > 1:
            fix = "Give each document a file of its own."
            raise InputError(Problem("a second document starts here", fix, roots[1].position))
        if not roots or not isinstance(roots[0].value, dict):
            message = "this is not a YAML document of keys and values" if roots else "it is empty"
            fix = "A document starts with 'planrunner: 1'."
            raise InputError(Problem(message, fix, Position(self.file.name, 1, 1)))
        return roots[0]

    def node(self, event: Any, depth: int) -> Node:
        position = Position(self.file.name, event.start_mark.line + 1, event.start_mark.column + 1)
        previous, self.previous = self.previous, event
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), position, depth)
        counted, deepest = self.count, self.deepest
        self.deepest = depth
        self.charge(1 + len(getattr(event, "value", "")) // 100, depth, position)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            fix = "Remove the tag. Put quotes around text that starts with !."
            self.problems.append(Problem(f"the tag {event.tag!r} is not allowed", fix, position))
        if isinstance(event, yaml.ScalarEvent):
            node = self.scalar(event, previous, position)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(list(self.children(depth)), position, self.file)
        else:
            node = Node(self.mapping(depth), position, self.file)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.count - counted, self.deepest - depth)
        self.deepest = max(self.deepest, deepest)
        return node

    def charge(self, values: int, depth: int, position: Position) -> None:
        self.count += values
        self.deepest = max(self.deepest, depth)
        if self.count > MAX_VALUES:
            message = (
                f"with aliases expanded, this is over the limit of {MAX_VALUES} keys and values"
            )
            raise InputError(Problem(message, "Split it, or use fewer aliases.", position))
        if depth > MAX_DEPTH:
            raise InputError(_too_deep(position))

    def alias(self, anchor: str, position: Position, depth: int) -> Node:
        if anchor not in self.anchors:
            message = f"the alias *{anchor} has no finished anchor &{anchor} before it"
            fix = "Define the anchor first. Put quotes around text that starts with *."
            raise InputError(Problem(message, fix, position))
        node, size, height = self.anchors[anchor]
        self.charge(size, depth + height, position)
        return node

    def scalar(self, event: Any, previous: Any, position: Position) -> Node:
        text, quoted = event.value, bool(event.style or event.tag)
        if len(text) > MAX_TEXT:
            message = f"this value is over the limit of {MAX_TEXT} characters"
            raise InputError(Problem(message, "Shorten it.", position))
        if found := CONTROL.search(text):  # written as an escape
            raise InputError(_control_character(found[0], position))
        after_comma = not quoted and text[:1].isdigit() and _ends_a_number(previous, position)
        value = None if text in _NOTHING and not quoted else text
        return Node(value, position, self.file, quoted=quoted, after_comma=after_comma)

    def children(self, depth: int) -> Iterator[Node]:
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield self.node(event, depth + 1)

    def mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        children = self.children(depth)
        last = ""
        for key, value in zip(children, children, strict=True):
            if isinstance(key.value, dict):
                raise InputError(_bare_expression(key.position))
            if not isinstance(key.value, str):
                raise InputError(Problem("this key is not a word", _QUOTE_IT, key.position))
            if key.after_comma and value.value is None and last:
                # In {width: 1,5 m}, YAML takes the decimal comma for the end of the value.
                entries[last] = replace(entries[last], value=f"{entries[last].value},{key.value}")
            elif key.value == "<<":
                merged = self.merged(value) | merged
            elif key.value in entries:
                self.problems.append(repeated_key(key.value, key.position, entries[key.value]))
            else:
                last = key.value
                entries[last] = replace(value, key_position=key.position)
        return merged | entries

    def merged(self, node: Node) -> dict[str, Node]:
        blocks = node.items or [node]
        if not all(isinstance(block.value, dict) for block in blocks):
            fix = "Give it the alias of a block of keys."
            self.problems.append(Problem("'<<' has no keys to merge", fix, node.position))
        return {key: value for block in reversed(blocks) for key, value in block.entries.items()}


def _ends_a_number(event: Any, position: Position) -> bool:
    """Whether an event is digits that stop just one character, a comma, before a position."""
    if not getattr(event, "value", "").lstrip("+-").isdigit():
        return False
    return (event.end_mark.line + 1, event.end_mark.column + 2) == (position.line, position.column)


def repeated_key(key: str, position: Position, first: Node) -> Problem:
    line = (first.key_position or first.position).line
    return Problem(
        f"the key {key!r} is repeated", f"Keep this one or that on line {line}.", position
    )
