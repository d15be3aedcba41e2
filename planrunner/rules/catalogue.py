"""All the rules: those of every module in `topics`."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from planrunner.rules import topics
from planrunner.rules.rule import Rule


@cache
def catalogue() -> Mapping[str, Rule]:
    """The rules by id."""
    rules: dict[str, Rule] = {}
    for topic in iter_modules(topics.__path__, f"{topics.__name__}."):
        for each in vars(import_module(topic.name)).values():
            if isinstance(each, Rule) and rules.setdefault(each.id, each) is not each:
                raise ValueError(f"two rules have the id {each.id}")
    return rules
