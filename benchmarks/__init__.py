"""Measurements of planrunner itself, against a brute-force model that shares none of its code."""

import os

# Scenes run in a process for each core, where numpy's own threads would only fight.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
