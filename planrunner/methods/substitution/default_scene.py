"""Where a dry run with no scene puts its sources, and how strong they may be."""

from planrunner.documents.methods import SubstitutionTest
from planrunner.documents.plan import Eut
from planrunner.methods.method import Source
from planrunner.methods.placing import headroom


def source_height(test: SubstitutionTest, eut: Eut) -> float:
    return test.height(eut)


def erp_at_limit(test: SubstitutionTest, source: Source) -> float:
    return headroom(test, source.frequency, 0.0)  # substitution finds the ERP itself
