"""Load documents. Each function raises InputError with all that is wrong."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from planrunner.documents.bench import Bench
from planrunner.documents.document import FORMAT, Document, kind_of_tree
from planrunner.documents.inherit import parameters_of
from planrunner.documents.limit_table import LimitTable, read_limit
from planrunner.documents.parameters import given_values
from planrunner.documents.plan import Plan
from planrunner.documents.plan_reader import read_plan
from planrunner.documents.tree import Node, read_tree
from planrunner.labfiles.files import Files
from planrunner.problems import Problem, raise_on_errors


def load_plan(
    path: str | Path,
    *,
    parameters: Mapping[str, object] | None = None,
    product: str | Path | None = None,
    files: Files | None = None,
) -> Plan:
    """Load a plan. `parameters` override the `product` file, which overrides the defaults."""
    files = files or Files()
    file = files.open(path, "plan")
    problems: list[Problem] = []
    given = _product_values(product, files, problems) if product else {}
    return read_plan(file, given | given_values(parameters or {}, file), files, problems)


def load_bench(path: str | Path, *, files: Files | None = None) -> Bench:
    from planrunner.documents.bench_reader import read_bench  # a plan needs no drivers or tables

    files = files or Files()
    return read_bench(files.open(path, "bench"), files)


def load_limit(path: str | Path) -> LimitTable:
    """Load a limit file of a lab's own."""
    return read_limit(Files().open(path, "limit"))


def load_product(path: str | Path) -> tuple[Problem, ...]:
    """Check a product file as far as can be done without its plan, and return the warnings."""
    problems: list[Problem] = []
    _product_values(path, Files(), problems)
    return raise_on_errors(problems)


def kind_of(path: str | Path) -> str | None:
    """Plan, bench, scene, limit or product, by a file's keys. None if it is not one of ours."""
    file = Files().open(path, "document")
    if b"planrunner" not in file.data.replace(b"\0", b"").lower():  # whatever its encoding
        return None
    tree = read_tree(file, [])
    keys = {key.casefold() for key in tree.entries}
    if "planrunner" not in keys:
        return None
    return kind_of_tree(tree) or ("product" if keys == {"planrunner", "parameters"} else "plan")


def _product_values(path: str | Path, files: Files, problems: list[Problem]) -> dict[str, Node]:
    tree = read_tree(files.open(path, "product"), problems)
    if "parameters" not in tree.entries:  # just names and values
        version = tree.entries.get("planrunner") or replace(tree, value=FORMAT)
        tree = replace(
            tree, value={"planrunner": version, "parameters": tree.without("planrunner")}
        )
    Document(tree, "product", files, problems)
    return parameters_of(tree)
