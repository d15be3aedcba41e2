"""Finds the documents in the files and folders that a user names."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from os.path import isdir, realpath  # unlike Path's methods, these raise nothing
from pathlib import Path

from planrunner.documents.document import kind_of_tree
from planrunner.documents.load import kind_of, load_plan
from planrunner.documents.tree import read_tree
from planrunner.labfiles.files import Files
from planrunner.problems import InputError, Problem
from planrunner.runs.files import JOURNAL

KINDS = ("plan", "bench", "scene", "limit", "product", "details")
SUFFIXES = (".yaml", ".yml")
_NOT_SEARCHED = {JOURNAL, "pyvenv.cfg"}  # these mark a run folder and a virtual environment
# Lines that other tools' YAML doesn't have. A CI job may well be called planrunner, or tests.
_OURS = re.compile(
    rb"""(^|[{,])[ "'\x80-\xff]*planrunner[ "']*:[ "'\x80-\xff]*\w"""  # the version
    rb"|^[\x80-\xff]*(eut|instruments|emitters) *:",  # or, failing that, a telling key
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class _Glance:
    kind: str | None  # None for another tool's file
    base: str | None = None  # the real path of the plan that it extends


def find_documents(paths: Iterable[Path], kinds: Collection[str]) -> dict[Path, str | None]:
    """Every file that is named, and the documents of these kinds in every folder, each once.

    Those from folders come with their kind, which had to be read to find them.
    """
    found: dict[str, tuple[Path, str | None]] = {}
    for path in paths:
        files: list[tuple[Path, str | None]] = [(path, None)]
        if isdir(path):  # noqa: PTH112
            files = [(file, kind) for file, kind in documents_in(path).items() if kind in kinds]
        if not files:
            wanted = f"{next(iter(kinds))}s" if len(kinds) == 1 else "documents"
            fix = "Each is a .yaml or .yml file with the line 'planrunner: 1'."
            raise InputError(Problem(f"there are no {wanted} in {path}", fix))
        for file, kind in files:
            found.setdefault(realpath(file), (file, kind))
    return dict(found.values())


def documents_in(folder: Path) -> dict[Path, str]:
    """Each with its kind. A base that is incomplete by itself is left to those that extend it."""
    glances = {file: _glance(file) for file in _yaml_files(folder)}
    bases = _bases({realpath(file): glance.base for file, glance in glances.items()})
    return {
        file: glance.kind
        for file, glance in glances.items()
        if glance.kind and (realpath(file) not in bases or _stands_alone(file))
    }


def kind_in(file: Path) -> str | None:
    """The kind of document that a search takes a file for, if any."""
    return _glance(file).kind if file.suffix.lower() in SUFFIXES else None


def _bases(extends: dict[str, str | None]) -> set[str]:
    """The ancestors of the plans that nothing extends. A cycle has none, so it is reported."""
    bases: set[str] = set()
    for heir in extends.keys() - extends.values():
        base = extends[heir]
        while base and base not in bases:
            bases.add(base)
            base = extends.get(base)
    return bases


def _glance(path: Path) -> _Glance:
    """A broken document counts as a plan, so that it fails and isn't passed over."""
    files = Files()
    with suppress(InputError):
        file = files.open(path, "document")
        # Without UTF-16's NULs and old line ends, the keys read the same in any encoding.
        if not _OURS.search(file.data.replace(b"\0", b"").replace(b"\r", b"\n")):
            return _Glance(None)
        tree = read_tree(file, [])
        link = tree.entries.get("extends")
        if link and isinstance(link.value, str):
            return _Glance("plan", realpath(files.beside(file, link.value).name))
        return _Glance(kind_of_tree(tree) or kind_of(path) or "plan")
    return _Glance("plan")


def _yaml_files(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, onerror=_refuse):
        if Path(parent) != folder and not _NOT_SEARCHED.isdisjoint(names):
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        visible = (name for name in sorted(names) if not name.startswith("."))
        yield from (Path(parent, name) for name in visible if name.lower().endswith(SUFFIXES))


def _refuse(error: OSError) -> None:
    problem = Problem(f"can't search {error.filename}: {error.strerror}", "Check its permissions.")
    raise InputError(problem)


def _stands_alone(plan: Path) -> bool:
    try:
        load_plan(plan)
    except InputError:
        return False
    return True
