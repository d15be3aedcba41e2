"""Collects plans as tests. pytest loads this wherever planrunner is installed.

So it does nothing unless asked, and until then imports nothing more.
"""

from pathlib import Path

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("planrunner", "radiated-emission test plans")
    group.addoption(
        "--planrunner",
        action="store_true",
        help="collect planrunner documents: validate each, and dry-run each plan",
    )
    group.addoption("--planrunner-strict", action="store_true", help="fail on warnings too")
    group.addoption(
        "--planrunner-bench",
        type=Path,
        metavar="FILE",
        help="check the plans against this bench, and dry-run them on a mock copy of it",
    )
    group.addoption(
        "--planrunner-scene",
        type=Path,
        metavar="FILE",
        help="dry-run with this scene each plan that has no scenes of its own",
    )


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("planrunner"):
        from planrunner.ci.plan_tests import Library

        config.pluginmanager.register(Library(), "planrunner-library")
