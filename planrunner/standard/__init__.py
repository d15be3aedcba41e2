"""The formulas and tables of CISPR 16-2-3, as pure functions that name their clause."""
