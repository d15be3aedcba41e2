"""An interpreter for radiated-emission test plans under CISPR 16-2-3."""
