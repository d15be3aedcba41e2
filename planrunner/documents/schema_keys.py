"""Every key that a schema allows, as one flat list."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from planrunner.documents.scalars import match_key
from planrunner.documents.schema import Rule, schema_named, type_of

ANY_NAME = "NAME"  # stands for a key that the writer chooses


@dataclass(frozen=True)
class Form:
    """One of the shapes that a key's value may take."""

    rule: Rule
    listed: bool  # as the items of a list


@dataclass
class SchemaKey:
    description: str
    required: bool
    forms: list[Form] = field(default_factory=list)


@cache
def keys_of(kind: str) -> Mapping[tuple[str, ...], SchemaKey]:
    """The keys of a kind of document by their paths, in which lists are passed through."""
    root = schema_named(kind).root
    found: dict[tuple[str, ...], SchemaKey] = {}

    def visit(block: Rule, path: tuple[str, ...]) -> None:
        for name, rule in _members(block).items():
            forms = list(_forms(root, rule))
            description = rule.get("description") or forms[0].rule.get("description", "")
            key = SchemaKey(description, name in block.get("required", ()))
            found.setdefault((*path, name), key).forms += forms
            for form in forms:
                visit(form.rule, (*path, name))

    visit(root, ())
    return found


def dimension_of(path: tuple[str, ...]) -> str | None:
    """What a key of a plan measures, if it is a quantity."""
    key = keys_of("plan").get(path)
    dimensions = (form.rule.get("x-dimension") for form in (key.forms if key else ()))
    return next((each for each in dimensions if isinstance(each, str)), None)


def homes_of(key: str, block: tuple[str, ...], kind: str) -> list[str]:
    """Where a key that a block lacks does belong: further in, or else in a block beside it."""
    homes = [path for path in keys_of(kind) if match_key(key, path[-1:])]
    for start in (block, block[:-1]):
        near = [home[len(start) :] for home in homes if home[: len(start)] == start]
        if depth := min((len(home) for home in near if len(home) > 1), default=0):
            return [".".join(home) for home in near if len(home) == depth]
    return []


def _members(block: Rule) -> dict[str, Rule]:
    others = block.get("additionalProperties")
    named: dict[str, Rule] = block.get("properties", {})
    return named | ({ANY_NAME: others} if isinstance(others, dict) and others else {})


def _forms(root: Rule, rule: Rule, listed: bool = False) -> Iterator[Form]:
    own = {key: value for key, value in rule.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in rule:
        name = rule["$ref"].removeprefix("#/$defs/")
        if name != "expression":
            yield from _forms(root, root["$defs"][name] | own, listed)
    elif "properties" not in rule and (branches := rule.get("anyOf") or rule.get("oneOf")):
        for branch in branches:
            yield from _forms(root, own | branch, listed)
    elif type_of(rule) == "array":
        yield from _forms(root, rule.get("items", {}), listed=True)
    else:
        yield Form(rule, listed)
