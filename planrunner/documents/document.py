"""One document on its way from YAML to dataclasses, gathering its problems."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from enum import Enum
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from planrunner.documents.convert import Converter, Section, abridged
from planrunner.documents.schema import schema_named
from planrunner.documents.source import Key
from planrunner.documents.tree import Node, read_tree
from planrunner.documents.violations import missing_key, report_violations
from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import InputError, Position, Problem, raise_on_errors

T = TypeVar("T")
FORMAT = "1"


class Document:
    def __init__(self, tree: Node, kind: str, files: Files, problems: list[Problem]) -> None:
        """Check a tree against the schema of its kind, and convert its values."""
        self.files, self.problems = files, problems
        self.makers: dict[type, Callable[[Section], object]] = {}  # for types with their own logic
        converter = Converter(schema_named(kind), files, problems)
        root, plain = converter.convert(tree, converter.schema.root)
        report_violations(converter, plain)
        self.root: Section = root
        self.positions = converter.positions  # which every `Source` of the document shares
        self._nodes, self._bad = converter.nodes, converter.bad
        self._spoilt = {path[:length] for path in self._bad for length in range(len(path) + 1)}

    @classmethod
    def open(cls, path: str | Path, kind: str, files: Files | None = None) -> Document:
        files = files or Files()
        return cls.read(files.open(path, kind), kind, files)

    @classmethod
    def read(cls, file: InputFile, kind: str, files: Files) -> Document:
        problems: list[Problem] = []
        return cls(read_as(file, kind, problems), kind, files, problems)

    def error(self, message: str, fix: str, position: Position | None) -> None:
        self.problems.append(Problem(message, fix, position))

    def is_sound(self, section: Section, *keys: Key) -> bool:
        """Whether the schema found nothing wrong in a section, or in the part under some keys."""
        return section.source.prefix + keys not in self._spoilt

    def node(self, section: Section, *keys: Key) -> Node:
        """A value as it was written, which may be in a file that this one extends."""
        return self._nodes[section.source.prefix + keys]

    def refuse_repeats(self, sections: list[Section], key: str) -> None:
        """Report blocks that share the value of a key that names them."""
        seen: dict[object, Position | None] = {}
        for section in (each for each in sections if key in each):
            position = section.source.at(key)
            if section[key] in seen:
                fix = f"Change it here, or at {seen[section[key]]}."
                self.error(f"the {key} {section[key]!r} is used twice", fix, position)
            seen.setdefault(section[key], position)

    def build(self, cls: type[T], section: Section, **given: Any) -> T | None:
        """Fill a dataclass from the keys of the same names. None if a required value is bad."""
        values, complete = dict(given), True
        for name, key, hint, required in _fields(cast(Hashable, cls)):
            if name == "source":
                values.setdefault(name, section.source)
            elif name in given:
                continue
            elif (value := self._field(hint, section, key)) is not None:
                values[name] = value
            elif required:
                if self.is_sound(section, key) and not section.source.states(key):
                    self.problems.append(missing_key(key, section.source))
                complete = False  # go on, since the other fields may have problems to show
        return cls(**values) if complete else None

    def finish(self, built: T | None) -> T:
        """Raise all the errors, in the order of the file, or return what was built."""
        warnings = raise_on_errors(abridged(_in_file_order(self.problems)))
        assert built is not None, "whatever stops a build is reported"
        if hasattr(built, "warnings"):
            return replace(built, warnings=warnings)  # type: ignore[type-var]
        return built

    def _field(self, hint: Any, section: Section, key: str) -> Any:
        if key not in section or (*section.source.prefix, key) in self._bad:
            return None
        return self._fill(hint, section[key])

    def _fill(self, hint: Any, value: Any) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if hint in self.makers:
            return self._make(hint, value)
        if origin in (Union, UnionType):
            options = [option for option in arguments if option is not NoneType]
            return self._fill(max(options, key=lambda option: _suits(option, value)), value)
        if origin is tuple:
            items = (self._fill(arguments[0], item) for item in value)
            return tuple(item for item in items if item is not None)
        if origin is Mapping:
            filled = {key: self._fill(arguments[1], item) for key, item in value.items()}
            return {key: item for key, item in filled.items() if item is not None}
        if isinstance(hint, type) and issubclass(hint, Enum):
            return hint(value)
        if isinstance(value, Section) and isinstance(hint, type) and is_dataclass(hint):
            return self.build(hint, value)
        return value

    def _make(self, hint: type, value: Any) -> object:
        try:
            return self.makers[hint](value)
        except InputError as error:
            self.problems += error.problems
            return None


def read_as(file: InputFile, kind: str, problems: list[Problem]) -> Node:
    """A file's tree in the schema's spelling, unless it is plainly something else."""
    try:
        tree = read_tree(file, problems)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if (found := kind_of_tree(tree)) not in (kind, None):
        fix = "Check the order of the files on the command line."
        raise InputError(Problem(f"this is a {found}, not a {kind}", fix, tree.position))
    tree = schema_named(kind).respell(tree, problems)
    version = tree.entries.get("planrunner")
    if version and version.value != FORMAT:
        fix = f"Write 'planrunner: {FORMAT}', or use a newer planrunner for a newer document."
        raise InputError(Problem("this format version is not known", fix, version.place))
    return tree


_TELLING_KEYS = {
    "plan": {"tests", "eut", "extends"},
    "bench": {"instruments", "paths"},
    "scene": {"emitters", "ambient", "faults", "site_errors", "comb"},
    "limit": {"lines", "segments"},
}


def kind_of_tree(tree: Node) -> str | None:
    keys = {key.casefold() for key in tree.entries}
    kind = max(_TELLING_KEYS, key=lambda kind: len(keys & _TELLING_KEYS[kind]))
    return kind if keys & _TELLING_KEYS[kind] else None


def _in_file_order(problems: list[Problem]) -> list[Problem]:
    """Each problem once: a value that an alias repeats is still one mistake."""
    places = {problem: problem.position or Position("") for problem in problems}
    files = list(dict.fromkeys(place.file for place in places.values()))
    return sorted(places, key=lambda p: (files.index(places[p].file), places[p].line))


@cache
def _fields(cls: Any) -> tuple[tuple[str, str, Any, bool], ...]:
    """Each field's name, key and type, and whether it is required."""
    hints = get_type_hints(cls)
    return tuple(
        (
            each.name,
            each.name.removesuffix("_"),  # `from` can't be a field's name
            hints[each.name],
            each.default is MISSING and each.default_factory is MISSING,
        )
        for each in fields(cls)
    )


def _suits(hint: Any, value: Any) -> int:
    """How well one member of a union takes a value."""
    if get_origin(hint) is tuple:
        if not isinstance(value, list):
            return -1
        return 1 + (_suits(get_args(hint)[0], value[0]) if value else 0)
    if isinstance(value, Section):
        if not is_dataclass(hint):
            return 0
        return 1 + sum(key in value for _, key, _, _ in _fields(cast(Hashable, hint)))
    return 0 if isinstance(value, list) else int(not is_dataclass(hint) or type(value) is hint)
