"""`extends`: a plan laid over the plan that it inherits from."""

import os
from dataclasses import replace

from planrunner.documents.document import read_as
from planrunner.documents.tree import MAX_VALUES, Node
from planrunner.labfiles.files import Files, InputFile
from planrunner.problems import InputError, Problem, did_you_mean

MAX_ANCESTORS = 10
MAX_PARAMETERS = 100


def read_with_ancestors(file: InputFile, files: Files, problems: list[Problem]) -> Node:
    """The tree of a plan with all that it inherits. Each node keeps the place it was written."""
    trees = [read_as(file, "plan", problems)]
    while link := trees[-1].entries.get("extends"):
        try:
            trees.append(
                read_as(_parent(link, [tree.file for tree in trees], files), "plan", problems)
            )
        except InputError as error:
            raise InputError(*dict.fromkeys([*problems, *error.problems])) from None
        if sum(map(_size, trees)) > MAX_VALUES:
            message = f"with all that it extends, this is over the limit of {MAX_VALUES} values"
            raise InputError(Problem(message, "Split it.", link.position))
    merged = _declaring(trees.pop())
    for tree in reversed(trees):
        problems += _stray_values(tree, merged)
        merged = _merge(merged.without("planrunner"), _declaring(tree.without("extends")))
    return merged


def _size(node: Node) -> int:
    return 1 + len(node.entries) + sum(map(_size, node.items or node.entries.values()))


def _parent(link: Node, children: list[InputFile], files: Files) -> InputFile:
    if not isinstance(link.value, str) or "{{" in link.value:
        fix = "Write it like 'extends: house.yaml', with no expression."
        raise InputError(Problem("extends: expected the name of one file", fix, link.place))
    parent = files.beside(link.file, link.value, link.position)
    names = [os.path.normpath(each.name) for each in (*children, parent)]
    if names[-1] in names[:-1]:
        message = f"these plans extend each other in a cycle: {' -> '.join(names)}"
        raise InputError(Problem(message, "Remove one 'extends'.", link.position))
    if len(children) > MAX_ANCESTORS:
        message = f"'extends' goes deeper than the limit of {MAX_ANCESTORS} plans"
        raise InputError(Problem(message, "Join some of them.", link.position))
    return parent


def parameters_of(tree: Node) -> dict[str, Node]:
    block = tree.entries.get("parameters", tree.only())
    if len(block.entries) > MAX_PARAMETERS:
        message = f"this is over the limit of {MAX_PARAMETERS} parameters"
        raise InputError(Problem(message, "Use fewer.", block.place))
    return block.entries


def _declaring(tree: Node) -> Node:
    """The same tree, with each parameter that is a bare value written as a default."""
    declarations = {
        name: node if isinstance(node.value, dict) else replace(node, value={"default": node})
        for name, node in parameters_of(tree).items()
    }
    if not declarations:
        return tree
    block = replace(tree.entries["parameters"], value=declarations)
    return replace(tree, value=tree.entries | {"parameters": block})


def _stray_values(tree: Node, base: Node) -> list[Problem]:
    """A misspelt name would otherwise leave the inherited default in force, unnoticed."""
    inherited = parameters_of(base)
    return [
        Problem(
            f"{base.file.name} has no parameter {name!r}",
            f"{did_you_mean(name, inherited)} To declare a new one, write {{default: ...}}.",
            node.key_position,
        )
        for name, node in parameters_of(tree).items()
        if name not in inherited and not isinstance(node.value, dict)
    ]


def _merge(base: Node, over: Node, key: str = "") -> Node:
    if key == "tests" and base.items and over.value and not isinstance(over.value, str):
        return replace(over, value=_merge_tests(base.items, over.items or [over]))
    # Half of one limit and half of another would be neither.
    if key == "limit" or not (isinstance(base.value, dict) and isinstance(over.value, dict)):
        return over
    entries = dict(base.value)
    for name, node in over.value.items():
        inner = "" if key == "parameters" else name  # a parameter may be called anything
        entries[name] = _merge(entries[name], node, inner) if name in entries else node
    return replace(over, value=entries)


def _merge_tests(inherited: list[Node], own: list[Node]) -> list[Node]:
    tests = list(inherited)
    unchanged = {name: index for index, test in enumerate(tests) if (name := _id_of(test))}
    for test in own:
        if (index := unchanged.pop(_id_of(test), None)) is None:
            tests.append(test)
        else:
            tests[index] = _merge(tests[index], test)
    return tests


def _id_of(test: Node) -> str:
    node = test.entries.get("id")
    return node.value if node and isinstance(node.value, str) else ""
