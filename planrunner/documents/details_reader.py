"""From a details file, and from values given one by one, to Details."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from planrunner.documents.convert import Section
from planrunner.documents.details import NO_DETAILS, Conditions, Details, says_none
from planrunner.documents.document import Document, read_as
from planrunner.documents.operand import as_text
from planrunner.documents.plan import Plan
from planrunner.documents.schema import schema_named
from planrunner.documents.tree import Node
from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import Position, Problem, did_you_mean

_GIVEN = InputFile("--detail", b"", ("details",))
_SHORTEST_DIGEST = 8  # characters, as in a report's own number
_OF_AN_EUT = ("serial", "modifications", "conditions", "support_equipment", "received", "method")


def load_details(
    path: str | Path | None = None,
    values: Mapping[str, object] | None = None,
    *,
    plans: Sequence[Plan] = (),
    runs: Mapping[str, Path] | None = None,
) -> Details:
    """`values` are written as in the file, and override it. A blank one counts as not given.

    Tests and modes are checked against `plans`. For a report, `runs` has its folders by digest.
    """
    problems: list[Problem] = []
    files, given = Files(), _node(values or {})
    if not (path or given.entries):
        return NO_DETAILS
    tree = read_as(files.open(path, "details"), "details", problems) if path else _node({})
    given = schema_named("details").respell(given, problems)
    tree = replace(tree, value=_filled_in(tree) | _filled_in(given))
    document = Document(tree, "details", files, problems)
    root = document.root
    for each in (root, *root.get("conditions", [])):
        _list_modifications(each)
    _check_conditions(document, root, plans, runs)
    known = {mode for plan in plans for mode in plan.eut.modes}
    for mode in root.get("modes", {}).keys() - known if plans else ():
        fix = did_you_mean(mode, known) if known else "Remove it: the plan lists no modes."
        document.error(f"the EUT has no mode {mode!r}", fix, root.source.at("modes", mode))
    for key in _OF_AN_EUT if any(plan.proves_bench for plan in plans) else ():
        if root.get(key):
            message = f"{key}: a check of the bench has no use for this"
            document.error(message, "Remove it.", root.source.at(key))
    return Details.of(document.finish(root))


def _node(value: object) -> Node:
    place = Position(_GIVEN.name)
    if isinstance(value, Mapping):
        return Node({str(key): _node(each) for key, each in value.items()}, place, _GIVEN)
    if isinstance(value, list | tuple):
        return Node([_node(each) for each in value], place, _GIVEN)
    return Node(None if value is None else as_text(value), place, _GIVEN)


def _filled_in(tree: Node) -> dict[str, Node]:
    """A lab's form has lines that one job leaves empty."""

    def is_blank(node: Node) -> bool:
        return node.value is None or (isinstance(node.value, str) and not node.value.strip())

    known = Details.__struct_fields__
    return {k: v for k, v in tree.entries.items() if not (k in known and is_blank(v))}


def _list_modifications(section: Section) -> None:
    stated: Any = section.get("modifications", [])
    texts = [stated] if isinstance(stated, str) else stated
    section["modifications"] = [each for each in texts if not says_none(each)]


def _check_conditions(
    document: Document, root: Section, plans: Sequence[Plan], runs: Mapping[str, Path] | None
) -> None:
    tests = {test.id for plan in plans for test in plan.tests}
    several, seen = len(runs or ()) > 1, set()
    for each in root.get("conditions", []):
        at = each.source.at
        if "run" in each and plans:
            each["run"] = _digest_of(document, each, runs or {})
        if "test" in each and plans and each["test"] not in tests:
            fix = did_you_mean(each["test"], tests)
            document.error(f"no test has the id {each['test']!r}", fix, at("test"))
        if not (each.source.states("test") or each.source.states("run")):
            document.error("these conditions name no test and no run", "Add one or both.", at())
        elif each["modifications"] and "test" in each:
            fix = "Give them for the whole run. After a modification, start a new run."
            document.error("modifications can't be for one test", fix, at("modifications"))
        elif (key := (each.get("test"), each.get("run"))) in seen:
            document.error("these conditions are given twice", "Join the two.", at())
        else:
            seen.add(key)
    for name in Conditions.__struct_fields__ if several else ():
        if name != "operator" and root.get(name) not in (None, []):
            fix = f"Say which: conditions: [{{run: FOLDER, {name}: ...}}]."
            message = f"{name}: the report has several runs, which may differ in this"
            document.error(message, fix, root.source.at(name))


def _digest_of(document: Document, section: Section, runs: Mapping[str, Path]) -> str:
    name: str = section["run"]
    parts = PureWindowsPath(name).parts  # knows both kinds of separator
    found = [
        digest
        for digest, folder in runs.items()
        if folder.resolve().parts[-len(parts) :] == parts
        or (len(name) >= _SHORTEST_DIGEST and digest.startswith(name.lower()))
    ]
    if len(found) == 1:
        return found[0]
    if not runs:
        message, fix = "`run` is for a report, not for the start of a run", "Remove it."
    else:
        message = f"{name!r} names {'several' if found else 'none'} of the report's runs"
        fix = f"Name one of: {', '.join(map(str, runs.values()))}."
    document.error(message, fix, section.source.at("run"))
    return name
