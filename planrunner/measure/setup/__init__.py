"""Where and what to measure: a set-up, its heights and sweeps, and the limit at the input."""
