"""The `planrunner` command. Each subcommand's module is imported only when it runs."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Any, cast

import click

from planrunner.cli.exits import Exit
from planrunner.problems import InputError, surely_meant
from planrunner.text import printable
from planrunner.version import __version__

COMMANDS = {
    "init": "Write a plan, bench and scene to start from.",
    "validate": "Check files for errors, and plans against the standard.",
    "explain": "Print a plan in full, with where each value comes from.",
    "graph": "Print a plan's steps as Mermaid, DOT or JSON.",
    "diff": "Compare what two plans measure.",
    "limits": "List or show limit lines.",
    "inspect": "Show how a calibration table or a trace is read.",
    "dry-run": "Run plans on mock instruments.",
    "check-bench": "Connect to each instrument, and report any fault.",
    "simulate": "Start simulated instruments on this computer.",
    "run": "Run a plan on a bench's instruments.",
    "resume": "Continue a run that stopped early.",
    "console": "Open the operator's page in the browser.",
    "measure": "Take one corrected reading.",
    "remeasure": "Search and measure some frequencies of a run again.",
    "runs": "List run folders.",
    "evaluate": "Evaluate imported traces, or re-evaluate a stored run.",
    "report": "Write a stored run's report.",
    "verify": "Check a run's checksums and recalculate its results.",
    "compare": "Compare two runs, emission by emission.",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        # Imports are much of a command's time. They make no garbage worth looking for, and our
        # matrices are too small to gain from the threads that numpy would start.
        gc.set_threshold(100_000)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Once it has freed a large block, glibc reuses the memory of arrays and maps no more.
        bytes(30 << 20)
        module = import_module(f"planrunner.cli.{cmd_name.replace('-', '_')}")
        return cast("click.Command", module.command)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(printable(str(error)), err=True)
            ctx.exit(Exit.BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(Exit.INTERRUPTED)
        except click.NoSuchOption as error:  # click's own guesses are loose: --format for --force
            meant = surely_meant(error.option_name, error.possibilities or ())
            guesses = [meant] if meant else None
            raise click.NoSuchOption(error.option_name, None, guesses, error.ctx) from None
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:  # left alone it would exit with 1, which means "fail"
            if os.environ.get("PLANRUNNER_TRACEBACK"):
                raise
            click.echo(f"error: unexpected {type(error).__name__}: {error}", err=True)
            click.echo("  Set PLANRUNNER_TRACEBACK=1 to see where it happened.", err=True)
            ctx.exit(Exit.FAULT)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="planrunner")
def main() -> None:
    """Run radiated-emission test plans under CISPR 16-2-3.

    \b
    Exit codes: 0 pass or valid, 1 fail, 2 bad input or usage, 3 inconclusive,
    4 instrument fault or aborted, 130 interrupted.
    """
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a legacy code page, which lacks µ, − or Cyrillic.
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
