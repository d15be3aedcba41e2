"""A program's graph as text. Steps are listed in running order.

A solid edge carries records. A dashed one only says what comes first.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict

from planrunner.engine.steps import Step
from planrunner.program.compile import Program
from planrunner.text import one_line, printable


def as_mermaid(program: Program) -> str:
    lines = ["flowchart TD"]
    for number, (test, nodes) in enumerate(_by_test(program).items(), start=1):
        lines.append(f'  subgraph test{number}["{_mermaid_text(test)}"]')
        lines += [f'    s{n}["({n}) {_mermaid_text(step.title)}"]' for n, step in nodes]
        lines.append("  end")
    lines += [f"  s{a} {'-->' if data else '-.->'} s{b}" for a, b, data in _edges(program)]
    return "\n".join(lines)


def as_dot(program: Program) -> str:
    lines = [f'digraph "{_dot_text(program.plan.name)}" {{', "  node [shape=box];"]
    for number, (test, nodes) in enumerate(_by_test(program).items(), start=1):
        lines += [f"  subgraph cluster_{number} {{", f'    label="{_dot_text(test)}";']
        lines += [f'    s{n} [label="({n}) {_dot_text(step.title)}"];' for n, step in nodes]
        lines.append("  }")
    for a, b, data in _edges(program):
        lines.append(f"  s{a} -> s{b}{'' if data else ' [style=dashed]'};")
    return "\n".join([*lines, "}"])


def as_json(program: Program) -> str:
    nodes = [
        {
            "id": step.id,
            "test": step.test,
            "stage": step.stage,
            "title": step.title,
            "estimate_s": round(step.estimate, 1),
            "setup": step.state and asdict(step.state),
        }
        for step in program.steps
    ]
    edges = [
        {"source": source, "target": target, "data": data}
        for source, target, data in program.graph.edges()
    ]
    graph = {"plan": program.plan.name, "estimate_s": round(program.estimate, 1)}
    # This is networkx's node-link form.
    whole = {"directed": True, "multigraph": False, "graph": graph, "nodes": nodes, "edges": edges}
    return json.dumps(whole, indent=2)


def _by_test(program: Program) -> dict[str, list[tuple[int, Step]]]:
    tests: dict[str, list[tuple[int, Step]]] = {}
    for number, step in enumerate(program.steps, start=1):
        tests.setdefault(step.test, []).append((number, step))
    return tests


def _edges(program: Program) -> Iterator[tuple[int, int, bool]]:
    numbers = {step.id: number for number, step in enumerate(program.steps, start=1)}
    for source, target, data in program.graph.edges():
        yield numbers[source], numbers[target], data


def _mermaid_text(text: str) -> str:
    # Mermaid reads HTML, Markdown, maths and icons even inside quotes.
    return re.sub(r"[^\w ,.°/()-]|_", lambda found: f"#{ord(found[0])};", one_line(text))


def _dot_text(text: str) -> str:
    escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"}
    return printable(text).translate(str.maketrans(escapes))


FORMATS: Mapping[str, Callable[[Program], str]] = {
    "mermaid": as_mermaid,
    "dot": as_dot,
    "json": as_json,
}
