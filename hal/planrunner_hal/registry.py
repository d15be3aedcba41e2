"""From a bench's instruments to their drivers: what they can do, what is wrong, and opening them.

Only `open_rig` touches an instrument, or imports PyVISA or numpy.
"""

from planrunner_hal.declaring import declared, uses_mocks
from planrunner_hal.opening import open_rig
from planrunner_hal.spec_checks import SpecFault, check_port, check_specs

__all__ = [
    "SpecFault",
    "check_port",
    "check_specs",
    "declared",
    "open_rig",
    "uses_mocks",
]
