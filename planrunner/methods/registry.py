"""Finds the module of a method by its name in a plan."""

from importlib import import_module
from typing import cast

from planrunner.methods.method import Method


def method_named(name: str) -> Method:
    # The plan's schema admits only the names of modules in this package.
    return cast("Method", import_module(f"planrunner.methods.{name.replace('-', '_')}"))
