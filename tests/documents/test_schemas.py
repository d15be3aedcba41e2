"""The schemas, as a plain validator or an editor uses them."""

import json
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pytest
import yaml
from jsonschema import Draft202012Validator

from planrunner.documents.bench import Bench
from planrunner.documents.limit_table import LIBRARY
from planrunner.documents.load import kind_of
from planrunner.documents.methods import TESTS
from planrunner.documents.plan import Plan
from planrunner.resources import PLANS, SCHEMAS
from tests.documents.samples import BENCH, PLAN, edited

KINDS = ("plan", "bench", "limit", "product", "details")
SCHEMA = {
    kind: json.loads((SCHEMAS / f"{kind}.schema.json").read_text(encoding="utf-8"))
    for kind in (*KINDS, "scene")
}


def errors(kind, text):
    validator = Draft202012Validator(SCHEMA[kind])
    return [error.message for error in validator.iter_errors(yaml.safe_load(text))]


def blocks(rule):
    """Each part of a schema that lists keys."""
    if isinstance(rule, dict) and "properties" in rule:
        yield rule
    for inner in rule.values() if isinstance(rule, dict) else rule:
        if isinstance(inner, dict | list):
            yield from blocks(inner)


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_is_described_and_no_other_is_allowed(kind):
    Draft202012Validator.check_schema(SCHEMA[kind])
    for block in blocks(SCHEMA[kind]):
        assert all(rule.get("description") for rule in block["properties"].values())
        if block.get("type") == "object" and "timeout" not in block["properties"]:
            assert block["additionalProperties"] is False


@pytest.mark.parametrize(
    "path", [*sorted(PLANS.rglob("*.yaml")), *sorted(LIBRARY.glob("*.yaml"))], ids=lambda p: p.name
)
def test_shipped_documents_are_valid_as_they_stand(path):
    assert errors(kind_of(path), path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("plan", PLAN),
        ("bench", BENCH),
        ("bench", edited(BENCH, "2027-06-30", "'2027-06-30'", "A-17", "17")),
        ("plan", "planrunner: 1\nextends: base.yaml"),
        ("plan", "planrunner: 1\nextends: a.yaml\ntests: [{id: a, range: {to: 2 GHz}}]"),
        (
            "plan",
            edited(PLAN, "sac", "'{{ s }}'", "40", "'{{ n }}'", "[idle, traffic]", "'{{ m }}'"),
        ),
    ],
)
def test_a_plain_validator_accepts(kind, text):
    assert errors(kind, text) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [("site:", "sight:"), ("sac", "cave"), ("3 m", "3"), ("40", "many"), (", to: 1 GHz", "")],
)
def test_a_plain_validator_refuses(old, new):
    assert errors("plan", edited(PLAN, old, new))


@pytest.mark.parametrize("name", ["segment", "level", "frequency", "distance", "text", "name"])
def test_schemas_agree_on_what_they_share(name):
    found = [SCHEMA[kind]["$defs"][name] for kind in KINDS if name in SCHEMA[kind]["$defs"]]
    assert len(found) > 1
    assert all(each == found[0] for each in found)


def dataclasses_in(hint):
    if is_dataclass(hint):
        return [hint]
    return [found for argument in get_args(hint) for found in dataclasses_in(argument)]


def unread_keys(kind, rule, classes):
    """The keys of a schema that no field takes, which a plan could state to no effect."""
    if "$ref" in rule:
        rule = SCHEMA[kind]["$defs"][rule["$ref"].rpartition("/")[2]]
    for inner in [*rule.get("anyOf", []), *filter(None, [rule.get("items")])]:
        yield from unread_keys(kind, inner, classes)
    hints = {
        each.name.removesuffix("_"): get_type_hints(cls)[each.name]
        for cls in classes
        for each in fields(cls)
    }
    for key, inner in rule.get("properties", {}).items():
        if key not in hints:
            yield key
        elif key not in ("parameters", "instruments", "chain"):  # read by code of their own
            below = list(TESTS.values()) if key == "tests" else dataclasses_in(hints[key])
            yield from unread_keys(kind, inner, below)


def test_every_key_reaches_a_field():
    by_hand = {"planrunner", "from", "to"}
    assert set(unread_keys("bench", SCHEMA["bench"], [Bench])) == by_hand
    assert set(unread_keys("plan", SCHEMA["plan"], [Plan])) == by_hand | {
        "extends",
        "limit",
        "omit",
    }


def test_every_method_has_its_class():
    methods = SCHEMA["plan"]["$defs"]["test"]["properties"]["method"]["anyOf"][0]["enum"]
    assert sorted(methods) == sorted(TESTS)
