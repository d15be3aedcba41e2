"""Expressions in a plan's values: Jinja2's, with no calls, attributes, loops or statements.

This module imports Jinja2, which is slow, so it is imported only for a plan that has one.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from jinja2 import StrictUndefined, TemplateError, nodes
from jinja2.environment import TemplateExpression
from jinja2.parser import Parser
from jinja2.sandbox import SandboxedEnvironment

from planrunner.documents.operand import Operand, as_text
from planrunner.documents.tree import MAX_TEXT
from planrunner.units import LARGEST, UnitError

MAX_LENGTH = 500  # characters in one expression
MAX_ITEMS = 1000

_BRACES = re.compile(r"\{\{(.*?)\}\}", re.DOTALL)
_ALLOWED = (
    *(nodes.Const, nodes.Name, nodes.List, nodes.Filter, nodes.CondExpr, nodes.Concat),
    *(nodes.Add, nodes.Sub, nodes.Mul, nodes.Div, nodes.Neg, nodes.Pos),
    *(nodes.Compare, nodes.Operand, nodes.And, nodes.Or, nodes.Not),
)
_WHAT_IS_ALLOWED = (
    "Use a parameter's bare name, as in {{ distance }}, and + - * /, ~, comparisons, if ... else, "
    "lists and filters."
)


def _join(items: list[Any], between: str = ", ") -> Any:
    if not isinstance(items, list) or len(items) * len(between) > MAX_TEXT:
        raise TypeError("join takes a list and a short separator")
    return _bounded(between.join(map(as_text, items)))


def _round(number: float, digits: int = 0) -> float:
    return round(float(number), digits)


_FILTERS: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "join": _join,
    "length": len,
    "lower": str.lower,
    "max": max,
    "min": min,
    "round": _round,
    "upper": str.upper,
}


class _Sandbox(SandboxedEnvironment):
    intercepted_binops = frozenset("+*")

    def call_binop(self, context: Any, operator: str, left: Any, right: Any) -> Any:
        if operator == "+":
            return _bounded(left + right)
        if isinstance(left, str | list) or isinstance(right, str | list):
            raise TypeError("text and lists can't be multiplied")
        return _bounded(left * right)


_SANDBOX = _Sandbox(undefined=StrictUndefined, optimized=False)
_SANDBOX.globals.clear()
_SANDBOX.filters = _FILTERS


def evaluate(text: str, value_of: Callable[[str], Any]) -> str | list[str]:
    """What a value stands for: text, or a list of texts if it is one expression that gives one."""
    parts = _BRACES.split(text)
    literals, sources = parts[::2], parts[1::2]
    if any("{{" in literal or "{%" in literal for literal in literals):
        raise UnitError("only {{ ... }} is understood, and it must be closed", _WHAT_IS_ALLOWED)
    results = [_run(source, value_of) for source in sources]
    if len(results) == 1 and isinstance(results[0], list) and not "".join(literals).strip():
        return [as_text(item) for item in results[0]]
    parts[1::2] = map(as_text, results)
    return str(_bounded("".join(parts)))


def _run(source: str, value_of: Callable[[str], Any]) -> Any:
    try:
        expression, names = _compile(source)
        return _bounded(expression({name: value_of(name) for name in names}))
    except UnitError:
        raise
    except (TemplateError, ArithmeticError, TypeError, ValueError, SyntaxError) as error:
        fix = "Check it, and the `type` of each parameter in it."
        cause = str(error).replace(Operand.__name__, "quantity")
        raise UnitError(f"can't evaluate {{{{{source}}}}}: {cause}", fix) from None
    except (RecursionError, MemoryError):  # Python's parser raises either
        raise UnitError("the expression is nested too deeply", "Simplify it.") from None


@lru_cache(maxsize=1024)
def _compile(source: str) -> tuple[TemplateExpression, tuple[str, ...]]:
    """An expression, and the names in it."""
    if len(source) > MAX_LENGTH:
        message = f"the expression is over the limit of {MAX_LENGTH} characters"
        raise UnitError(message, "Give its parts parameters of their own.")
    root = Parser(_SANDBOX, source, state="variable").parse_expression()
    parts = [root, *root.find_all(nodes.Node)]
    for part in parts:
        if not isinstance(part, _ALLOWED):
            raise UnitError(
                f"{{{{{source}}}}} is not an expression that a plan may use", _WHAT_IS_ALLOWED
            )
        if isinstance(part, nodes.Const):
            _bounded(part.value)
        if isinstance(part, nodes.CondExpr) and part.expr2 is None:
            raise UnitError(
                "this `if` has no `else`", "Add `else` and the value for the other case."
            )
        if isinstance(part, nodes.Filter) and part.name not in _FILTERS:
            raise UnitError(f"unknown filter {part.name!r}", f"Use one of: {', '.join(_FILTERS)}.")
    names = tuple(part.name for part in parts if isinstance(part, nodes.Name))
    return _SANDBOX.compile_expression(source, undefined_to_none=False), names


def _bounded(value: Any) -> Any:
    if isinstance(value, int | float) and not abs(value) <= LARGEST:
        raise UnitError("the result is out of range", "Check the arithmetic.")
    too_many = isinstance(value, list) and len(value) > MAX_ITEMS
    if too_many or len(as_text(value)) > MAX_TEXT:
        message = f"the result is over the limit of {MAX_TEXT} characters or {MAX_ITEMS} items"
        raise UnitError(message, "Shorten it.")
    return value
