"""Runs the command line inside the test's process."""

from click.testing import CliRunner

from planrunner.cli.main import main


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
