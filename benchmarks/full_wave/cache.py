"""Solved fields on disk, under a hash of all that they depend on."""

import hashlib
import os
from pathlib import Path

import numpy as np

from benchmarks.full_wave import nec
from benchmarks.full_wave.sampling import sample

REVISION = 1  # raise it when the same decks would give other samples


def samples(models, cylinder):
    """What `sample` gives for each model. Only a scene not yet on disk needs the solver."""
    decks = [model.deck() for model in models]
    key = hashlib.sha256(repr((REVISION, cylinder, decks)).encode()).hexdigest()[:20]
    folder = Path(os.environ.get("FULL_WAVE_CACHE") or Path(__file__).with_name(".cache"))
    path = folder / f"{key}.npz"
    if not path.exists():
        solved = [
            sample(nec.radiators(model, nec.run(deck)), cylinder)
            for model, deck in zip(models, decks, strict=True)
        ]
        folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.npz")  # others never see half a file
        np.savez(draft, *(values for values, _ in solved), shapes=[shape for _, shape in solved])
        draft.replace(path)
    with np.load(path) as stored:
        return [(stored[f"arr_{n}"], shape) for n, shape in enumerate(stored["shapes"].tolist())]
