"""An interpreter for radiated-emission test plans under CISPR 16-2-3.

The names in `__all__` are the Python API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planrunner.version import __version__

if TYPE_CHECKING:
    from planrunner.api import (
        InputError,
        InstrumentError,
        Plan,
        Problem,
        Result,
        Run,
        Verdict,
        dry_run,
        load_plan,
        read_result,
        run,
        validate,
    )

__all__ = [
    "InputError",
    "InstrumentError",
    "Plan",
    "Problem",
    "Result",
    "Run",
    "Verdict",
    "__version__",
    "dry_run",
    "load_plan",
    "read_result",
    "run",
    "validate",
]


def __getattr__(name: str) -> Any:
    # On first use, since the command line imports this package too and must start at once.
    if name not in __all__:
        raise AttributeError(f"module 'planrunner' has no attribute '{name}'")
    return getattr(import_module("planrunner.api"), name)


def __dir__() -> list[str]:
    return __all__
