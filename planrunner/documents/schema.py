"""A document's JSON Schema, as the guide to reading it.

Beyond JSON Schema's own keywords, these annotations say how text becomes a value:

    x-dimension   a name in units.DIMENSIONS gives a float; a list of them gives a Quantity
    x-minimum, x-above, x-maximum   bounds on such a quantity, with their unit
    x-file        the value names a file, which is read
    x-refused     keywords that are known but not accepted, each with the reason
    x-slope, x-may-be-point   `from` and `to` give an ascending Span, unless one of these says not
    x-message     the wording for a breach of the keywords beside it

Where `type` is a list, the first is what the value is read as. The rest are for editors, to which
a serial number is a number and an expression is a string.
"""

from __future__ import annotations

import json
import re
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from planrunner.documents.scalars import match_key, match_keyword
from planrunner.documents.tree import Node, repeated_key
from planrunner.problems import Problem
from planrunner.resources import SCHEMAS

if TYPE_CHECKING:
    from jsonschema.protocols import Validator

Rule = dict[str, Any]  # a schema or a part of one
_EXPRESSION = "#/$defs/expression"


@cache
def schema_named(kind: str) -> Schema:
    return Schema(kind)


def type_of(rule: Rule) -> str | None:
    types: str | list[str] | None = rule.get("type")
    return types[0] if isinstance(types, list) else types


def keywords_of(rule: Rule) -> list[str]:
    allowed = rule.get("enum", [rule.get("const")])
    return [keyword for keyword in allowed if isinstance(keyword, str)]


def rule_of_key(rule: Rule, key: str) -> Rule | None:
    """The rule for the value of a key, or None if the key is not allowed."""
    found: Rule | bool = rule.get("properties", {}).get(key, rule.get("additionalProperties", {}))
    if isinstance(found, bool):
        return {} if found else None
    return found


class Schema:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.root: Rule = json.loads((SCHEMAS / f"{kind}.schema.json").read_text(encoding="utf-8"))

    @cached_property
    def validator(self) -> Validator:
        from jsonschema import Draft202012Validator  # slow to import

        return Draft202012Validator(self.root)

    def resolve(self, rule: Rule, node: Node) -> Rule:
        """The rule that a node answers to, with references followed and alternatives chosen."""
        while True:
            if "$ref" in rule:
                target = self.root
                for part in rule["$ref"].split("/")[1:]:
                    target = target[part]
                rule = target | {key: value for key, value in rule.items() if key != "$ref"}
            elif "properties" not in rule and (branches := rule.get("anyOf") or rule.get("oneOf")):
                own = {key: value for key, value in rule.items() if key not in ("anyOf", "oneOf")}
                rule = own | branches[self.choose(branches, node)]
            else:
                return rule

    def choose(self, branches: list[Rule], node: Node) -> int:
        """Which alternative the writer was aiming at."""
        return max(range(len(branches)), key=lambda index: self._fit(branches[index], node))

    def _fit(self, rule: Rule, node: Node) -> float:
        if rule.get("$ref") == _EXPRESSION:
            return -1  # expressions have been evaluated by now
        rule = self.resolve(rule, node)
        if type_of(rule) == "array":
            if node.value == []:
                return 1
            first = node.items[0] if node.items else node
            return self._fit(rule.get("items", {}), first) + (0.5 if node.items else -0.1)
        if type_of(rule) == "object":
            return self._fit_keys(rule, node) if isinstance(node.value, dict) else 0
        if not isinstance(node.value, str):
            return 0
        if keywords := keywords_of(rule):
            return 3 if match_keyword(node.value, keywords) else 1
        if "x-dimension" in rule:
            return 2 if re.match(r"\W*\d", node.value) else 0.8
        if type_of(rule) in ("integer", "number"):
            return 2.5 if re.fullmatch(r"[-+\d.]+", node.value) and not node.quoted else 0.8
        return 2

    def _fit_keys(self, rule: Rule, node: Node) -> float:
        properties = rule.get("properties", {})
        fit = 1.0
        for key, child in node.entries.items():
            if known := key if key in properties else match_key(key, properties):
                fit += 1
                if match_keyword(str(child.value), keywords_of(properties[known])):
                    fit += 10  # such as a `kind` that tells the alternatives apart
        return fit

    def respell(self, node: Node, problems: list[Problem], rule: Rule | None = None) -> Node:
        """Give every key the schema's spelling: `Polarization` becomes `polarisations`."""
        if not isinstance(node.value, list | dict):
            return node
        rule = self.resolve(self.root if rule is None else rule, node)
        if isinstance(node.value, list):
            items = [self.respell(item, problems, rule.get("items", {})) for item in node.value]
            return replace(node, value=items)
        if type_of(rule) == "array":
            return self.respell(node, problems, rule.get("items", {}))
        entries: dict[str, Node] = {}
        for written, child in _with_range(node, rule.get("properties", {})).items():
            key = written
            if rule_of_key(rule, key) is None:
                key = match_key(key, rule.get("properties", {})) or key
            if key in entries:
                problems.append(repeated_key(key, child.key_position or child.place, entries[key]))
            else:
                entries[key] = self.respell(child, problems, rule_of_key(rule, key) or {})
        return replace(node, value=entries)


def _with_range(node: Node, properties: Rule) -> dict[str, Node]:
    """Some blocks have `from` and `to`, and some have them under `range`. Either is read."""
    ends, inner = node.only("from", "to"), node.entries.get("range")
    if "range" in properties and ends.entries and not inner:
        return node.without("from", "to").entries | {"range": ends}
    if "from" in properties and inner and inner.entries and not ends.entries:
        return inner.entries | node.without("range").entries
    return node.entries
