"""The validator's findings, in words that say how to fix them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from planrunner.documents.convert import Converter, KeyPath, name_of
from planrunner.documents.source import Source
from planrunner.problems import Problem

if TYPE_CHECKING:
    from jsonschema import ValidationError

_WORDING = {  # by keyword; {} stands for the keyword's value
    "const": ("it must be {}", "Change it."),
    "minimum": ("it is too small", "It must be at least {}."),
    "exclusiveMinimum": ("it is too small", "It must be more than {}."),
    "maximum": ("it is too large", "It must be at most {}."),
    "exclusiveMaximum": ("it is too large", "It must be less than {}."),
    "minItems": ("the list is too short", "Give at least {}."),
    "minLength": ("it is empty", "Give it a value."),
    "maxLength": ("it is too long", "The limit is {} characters."),
    "maxProperties": ("it has too many keys", "The limit is {}."),
    "uniqueItems": ("the list repeats a value", "Give each one once."),
}


def report_violations(converter: Converter, plain: Any) -> None:
    """Validate a document's JSON, and report what conversion has not reported already."""
    source = Source(converter.positions)
    for error in _causes(converter, converter.schema.validator.iter_errors(plain)):
        path: KeyPath = tuple(error.absolute_path)
        if any(path[:length] in converter.bad for length in range(1, len(path) + 1)):
            continue
        rule: Any = error.schema
        if error.validator == "required":
            for key in rule["required"]:
                if not source.states(*path, key) and (*path, key) not in converter.bad:
                    converter.report((*path, key), missing_key(key, source.under(*path)))
            continue
        if error.validator == "uniqueItems" and None in error.instance:  # type: ignore[operator]
            continue
        message, fix = _WORDING.get(str(error.validator), (None, ""))
        message = message.format(error.validator_value) if message else error.message[:200]
        fix = fix.format(error.validator_value)
        if "x-message" in rule and error.validator not in ("minLength", "maxLength"):
            message, fix = rule["x-message"], ""
        converter.report(path, Problem(f"{name_of(path)}: {message}", fix, source.at(*path)))


def missing_key(key: str, source: Source) -> Problem:
    where = f" from {name_of(source.prefix)}" if source.prefix else ""
    return Problem(f"the key {key!r} is missing{where}", "Add it.", source.at())


def _causes(converter: Converter, errors: Iterable[ValidationError]) -> Iterator[ValidationError]:
    """Errors, each failure among alternatives replaced by those of the one that was meant."""
    for error in errors:
        rule: Any = error.schema
        node = converter.nodes.get(tuple(error.absolute_path))
        if error.context and node and "properties" not in rule and "x-message" not in rule:
            meant = converter.schema.choose(rule[error.validator], node)
            inner = (each for each in error.context if each.relative_schema_path[0] == meant)
            yield from _causes(converter, inner)
        else:
            yield error
