"""One test, with all that is known about it before anything is measured."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from planrunner.documents.bench import Bench
from planrunner.documents.plan import Plan, Test
from planrunner_hal.abilities import RigAbilities

T_co = TypeVar("T_co", bound=Test, covariant=True)


@dataclass(frozen=True, kw_only=True)
class Job(Generic[T_co]):
    plan: Plan
    test: T_co
    bench: Bench
    abilities: RigAbilities
