"""From a plan's file to a Plan."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, replace

from planrunner.documents.convert import Section
from planrunner.documents.document import Document
from planrunner.documents.inherit import read_with_ancestors
from planrunner.documents.limit_choice import limit_for
from planrunner.documents.limit_table import (
    LimitTable,
    from_library,
    names_a_file,
    read_limit,
    table_of,
)
from planrunner.documents.methods import TESTS, ApdTest
from planrunner.documents.parameters import Parameters
from planrunner.documents.plan import Eut, Plan, Test
from planrunner.documents.plan_checks import check_range, check_references
from planrunner.documents.run_files import files_beside
from planrunner.documents.scalars import parse_boolean
from planrunner.documents.supplies import split_supplies
from planrunner.documents.tree import Node
from planrunner.documents.upkeep import UpkeepTest
from planrunner.labfiles.files import Files, InputFile
from planrunner.labfiles.limit import Limit
from planrunner.problems import InputError, Position, Problem, Severity
from planrunner.units import UnitError

MAX_LIMITS = 10  # of one test

Stated = tuple[LimitTable | None, Position | None]  # None for a limit that is bad


def read_plan(
    file: InputFile, given: Mapping[str, Node], files: Files, problems: list[Problem]
) -> Plan:
    tree = read_with_ancestors(file, files, problems)
    parameters = Parameters(tree, given, problems)
    tree, places = split_supplies(_without_omitted(parameters.apply(tree), problems), problems)
    document = Document(tree, "plan", files, problems)
    supplies = tuple(sorted(places, key=lambda each: each.voltage))
    if supplies:
        document.positions["eut", "supplies"] = places[supplies[0]]
    document.makers[Eut] = lambda section: document.build(Eut, section, supplies=supplies)
    document.makers[Test] = lambda section: _test(document, section)
    check_references(document)
    no_eut = {"eut": Eut(name="")} if _proves_bench(document) else {}
    plan = document.build(Plan, document.root, parameters=parameters.settled(), **no_eut)
    return document.finish(plan)


def _proves_bench(document: Document) -> bool:
    """Such a plan stands alone, so that its verdict and its report are never a product's."""
    root = document.root
    tests = [test for test in root.get("tests", []) if "method" in test]
    upkeep = [test for test in tests if TESTS[test["method"]].PROVES_BENCH]
    if upkeep and len(upkeep) < len(tests):
        message = f"the method {upkeep[0]['method']} can't share a plan with tests of an EUT"
        document.error(message, "Give it a plan of its own.", upkeep[0].source.at("method"))
    elif upkeep and "eut" in root:
        message, position = "these tests have no EUT, so `eut` has no effect", root.source.at("eut")
        document.problems.append(Problem(message, "Remove it.", position, Severity.WARNING))
    return bool(upkeep)


def _without_omitted(tree: Node, problems: list[Problem]) -> Node:
    tests = tree.entries.get("tests")
    if not tests or not (tests.items or tests.entries):
        return tree
    kept = [test for test in tests.items or [tests] if not _is_omitted(test)]
    if not kept:
        problems.append(Problem("every test is omitted", "Keep at least one.", tests.place))
    return replace(
        tree, value=tree.entries | {"tests": replace(tests, value=kept, failed=not kept)}
    )


def _is_omitted(test: Node) -> bool:
    omit = test.entries.get("omit")
    with suppress(UnitError):  # the schema reports it
        return omit is not None and parse_boolean(str(omit.value))
    return False


def _test(document: Document, section: Section) -> Test | None:
    stated = _stated_limits(document, section)
    if "method" not in section:
        return None
    kind = TESTS[section["method"]]
    keys = {
        "limit" if each.name == "limits" else each.name for each in fields(kind) if each.compare
    }
    for key in section.keys() - keys - {"omit"}:
        message = f"the key {key!r} doesn't apply to the method {section['method']}"
        document.error(message, "Remove it.", section.source.at(key))
    test = document.build(kind, section, id=section.get("id", ""))
    if test is None or not check_range(document, test):
        return None
    if isinstance(test, UpkeepTest):
        document.problems += test.contradictions() if document.is_sound(section) else ()
        return test
    if not document.is_sound(section, "distance_conversion"):
        return None
    limits = tuple(filter(None, (_limit(document, test, *each) for each in stated)))
    converted = any(limit.conversion for limit in limits)
    if test.distance_conversion and len(limits) == len(stated) and not converted:
        message = "no limit needs this conversion: each has values at the test's distance"
        position = section.source.at("distance_conversion")
        document.problems.append(Problem(message, "Remove it.", position, Severity.WARNING))
    if isinstance(test, ApdTest):
        test = _with_apd_limits(document, section, test, stated)
    if result := test.ambient.shielded_run:
        ambient = replace(test.ambient, shielded_files=files_beside(result, document.files))
        test = replace(test, ambient=ambient)
    return replace(test, limits=limits)


def _with_apd_limits(
    document: Document, section: Section, test: ApdTest, stated: list[Stated]
) -> ApdTest:
    settings = test.apd
    for table, _ in stated:
        if table and table.apd:
            pairs = tuple(replace(pair, limit=table.name) for pair in table.apd.pairs)
            time = max(settings.time, table.apd.time)
            settings = replace(settings, pairs=(*settings.pairs, *pairs), time=time)
    if not settings.pairs and document.is_sound(section) and all(table for table, _ in stated):
        fix = "Give 'apd: {pairs: [...]}', or name a limit that has them."
        document.error("the method apd needs pairs of limits", fix, section.source.at("apd"))
    return replace(test, apd=settings)


def _limit(
    document: Document, test: Test, table: LimitTable | None, position: Position | None
) -> Limit | None:
    try:
        return limit_for(table, test) if table else None
    except UnitError as error:
        document.error(f"limit: {error.message}", error.mend, position)
        return None


def _stated_limits(document: Document, test: Section) -> list[Stated]:
    """Each limit that a test names or states. Bare segments together make one."""
    if "limit" not in test:
        return []
    written, value = document.node(test, "limit"), test["limit"]
    names = [node for node in written.items or [written] if isinstance(node.value, str)]
    blocks = [each for each in (value if written.items else [value]) if isinstance(each, Section)]
    whole = [block for block in blocks if block.source.states("segments")]
    if len(names) + len(whole) > MAX_LIMITS:
        message = f"a test can have at most {MAX_LIMITS} limits"
        document.error(message, "Split the test.", written.place)
        return []
    stated: list[Stated] = [(_named(document, node), node.position) for node in names]
    stated += [(table_of(document, block, [block]), block.source.at()) for block in whole]
    if segments := [block for block in blocks if not block.source.states("segments")]:
        inline = Section(test.source.under("limit"), test.file)
        inline["segments"] = segments
        stated.append((table_of(document, inline, [inline]), written.place))
    _refuse_shared_names(document, stated)
    return stated


def _named(document: Document, node: Node) -> LimitTable | None:
    if node.failed:
        return None
    name = str(node.value)
    try:
        if not names_a_file(name):
            return from_library(name, document.files, node.position)
        table = read_limit(document.files.beside(node.file, name, node.position))
    except InputError as error:
        document.problems += error.problems
        return None
    document.problems += table.warnings
    return table


def _refuse_shared_names(document: Document, stated: list[Stated]) -> None:
    names = [table and table.name for table, _ in stated]
    for index, (table, position) in enumerate(stated):
        if table and table.name in names[:index]:
            fix = "List each once, and give each inline limit a `name`."
            document.error(f"two limits are called {table.name!r}", fix, position)
