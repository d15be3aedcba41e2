from click.testing import CliRunner

from planrunner.cli.main import main


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
