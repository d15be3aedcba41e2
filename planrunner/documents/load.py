"""Load documents. Each function raises InputError with all that is wrong."""

from collections.abc import Collection
from pathlib import Path

from planrunner.documents.bench import Bench
from planrunner.documents.document import kind_of_tree
from planrunner.documents.limit_table import LimitTable, read_limit
from planrunner.documents.plan_loader import load_plan, product_values
from planrunner.documents.schema import schema_named
from planrunner.documents.tree import read_tree
from planrunner.labfiles.files import Files
from planrunner.problems import Problem, raise_on_errors

__all__ = ["kind_of", "load_bench", "load_limit", "load_plan", "load_product"]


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
    product_values(path, Files(), problems)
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
    if keys == {"planrunner", "parameters"}:
        return "product"
    return kind_of_tree(tree) or ("details" if are_details(keys) else "plan")


def are_details(keys: Collection[str]) -> bool:
    """Whether a file's keys are a details file's. It needs no version line to tell."""
    plans, own = (schema_named(kind).root["properties"].keys() for kind in ("plan", "details"))
    return bool((own - plans) & set(keys)) and (plans - own).isdisjoint(keys)
