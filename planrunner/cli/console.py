"""`planrunner console`: the operator's page."""

import sys
import time
import webbrowser
from importlib.util import find_spec
from pathlib import Path

import click

from planrunner.cli.exits import Exit
from planrunner.cli.options import PATH
from planrunner.cli.output import say
from planrunner.cli.run_options import scene_option
from planrunner.engine.signals import Signals
from planrunner.problems import InputError, Problem
from planrunner.text import one_line


@click.command()
@click.option("--bench", type=PATH, help="The instruments to measure with. By default, mocks.")
@scene_option
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(bench: Path | None, scene: Path | None, port: int, no_browser: bool) -> None:
    """Open the operator's page in the browser, until Ctrl-C.

    It offers the plans and the runs under the current folder, and puts new runs under ./runs.
    With no bench it is a demonstration on mocks.
    """
    if not all(map(find_spec, ("plotly", "starlette", "uvicorn"))):
        fix = 'In planrunner\'s source folder, run: python -m pip install ".[console]"'
        raise InputError(Problem("the console needs the extra planrunner[console]", fix))
    from planrunner.console.desk import Desk
    from planrunner.console.server import serving
    from planrunner.console.workspace import Workspace

    desk = Desk(Workspace(bench, scene))
    with Signals() as signals, serving(desk, port) as address:
        say(address)
        say("Open this address on this computer. Ctrl-C stops any run and ends the console.")
        try:
            with signals.interruptible():
                if not no_browser:
                    webbrowser.open(address)
                while True:
                    time.sleep(0.2)
        except KeyboardInterrupt as interrupt:
            cut_short = desk.job.active and not desk.job.by_hand
            desk.close(interrupt)
    if cut_short and desk.job.run:
        say(one_line(f"The run in {desk.job.run.folder} was stopped. It can be resumed."))
    sys.exit(Exit.INTERRUPTED if cut_short else Exit.PASS)
