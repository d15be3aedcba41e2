"""How long an unsteady level is watched, and when it counts as unsteady (6.4.1, 8.3.1)."""

INTERMITTENT = 2.0  # dB between max hold and min hold

WATCH = 15.0  # how long an unsteady level is watched at least (6.4.1, 8.3.1)
