"""Where a dry run with no scene puts its sources, and how strong they may be."""

from planrunner.documents.methods import InSituSubstitutionTest
from planrunner.documents.plan import Eut
from planrunner.methods.method import Source
from planrunner.methods.placing import headroom
from planrunner.standard import substitution
from planrunner.standard.microwave import MICROWAVE
from planrunner_hal.terms import Site


def source_height(test: InSituSubstitutionTest, eut: Eut) -> float:
    return substitution.height_for(eut.base, eut.top)


def erp_at_limit(test: InSituSubstitutionTest, source: Source) -> float:
    frequency = source.frequency
    if test.limit_site is Site.FAR or frequency > MICROWAVE.start:
        level = substitution.free_space_field(test.distance)
    else:
        level = substitution.ground_plane_field(test.distance, frequency, source.polarisation)
    flat_front = test.flat_front and frequency < MICROWAVE.start
    return headroom(test, frequency, level) - (substitution.FLAT_FRONT if flat_front else 0.0)
