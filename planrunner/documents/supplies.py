"""A supply's frequency, which a plan writes after its voltage: `120 V 60 Hz`."""

import re
from dataclasses import replace

from planrunner.documents.plan import Supply
from planrunner.documents.tree import Node
from planrunner.problems import Position, Problem
from planrunner.units import UnitError, parse_quantity

_BOTH = re.compile(r"([^A-Za-zВв]*[^\W\d]+)[\s,/@]*(\d.*(?:hz|гц))\s*", re.IGNORECASE)
_KEYS = ("rated_voltage", "voltages")
_BLOCKS = ("eut", "tests", "matrix")  # those that lead to such a key


def split_supplies(tree: Node, problems: list[Problem]) -> tuple[Node, dict[Supply, Position]]:
    """The plan with its voltages alone, and where each that has a frequency is written."""
    found: dict[float, float] = {}
    places: dict[Supply, Position] = {}

    def voltage_of(node: Node) -> Node:
        if not (isinstance(node.value, str) and (both := _BOTH.fullmatch(node.value))):
            return node
        try:
            volts, hertz = parse_quantity(both[1], "voltage"), parse_quantity(both[2], "frequency")
        except UnitError:
            message = f"{node.value!r} is not one voltage with one frequency"
            problems.append(Problem(message, "Write it like '120 V 60 Hz'.", node.position))
            return replace(node, failed=True)
        if found.setdefault(volts, hertz) != hertz:
            message = f"{volts:g} V is given at both {found[volts]:g} Hz and {hertz:g} Hz"
            fix = "Give each frequency a plan of its own. One report can cover both runs."
            problems.append(Problem(message, fix, node.position))
            return replace(node, failed=True)
        places[Supply(voltage=volts, frequency=hertz)] = node.position
        return replace(node, value=both[1])

    def visit(node: Node, key: str) -> Node:
        if node.items and key in (*_KEYS, *_BLOCKS):
            return replace(node, value=[visit(item, key) for item in node.items])
        if node.entries and key in ("", *_BLOCKS):
            return replace(node, value={k: visit(each, k) for k, each in node.entries.items()})
        return voltage_of(node) if key in _KEYS else node

    return visit(tree, ""), places
