"""Loads a plan with its parameters. Unlike a bench, it needs no drivers."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from planrunner.documents.document import FORMAT, Document
from planrunner.documents.inherit import parameters_of
from planrunner.documents.parameters import given_values
from planrunner.documents.plan import Plan
from planrunner.documents.plan_reader import read_plan
from planrunner.documents.tree import Node, read_tree
from planrunner.labfiles.files import Files
from planrunner.problems import Problem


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
    given = product_values(product, files, problems) if product else {}
    return read_plan(file, given | given_values(parameters or {}, file), files, problems)


def product_values(path: str | Path, files: Files, problems: list[Problem]) -> dict[str, Node]:
    tree = read_tree(files.open(path, "product"), problems)
    if "parameters" not in tree.entries:  # just names and values
        version = tree.entries.get("planrunner") or replace(tree, value=FORMAT)
        tree = replace(
            tree, value={"planrunner": version, "parameters": tree.without("planrunner")}
        )
    Document(tree, "product", files, problems)
    return parameters_of(tree)
