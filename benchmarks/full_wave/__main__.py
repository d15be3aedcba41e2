"""Fill the cache, or check it: python -m benchmarks.full_wave FIRST LAST [--check]"""

import argparse
import time

from benchmarks.full_wave.check import report
from benchmarks.full_wave.nec import SolverError
from benchmarks.full_wave.scenes import solved


def fill(seeds):
    for seed in seeds:
        began = time.perf_counter()
        scene = solved(seed)
        print(
            seed, scene.kind, f"{scene.distance} m {time.perf_counter() - began:.1f} s", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Solve the scenes of a range of seeds.")
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--check", action="store_true", help="compare with NEC's own near field")
    arguments = parser.parse_args()
    try:
        (report if arguments.check else fill)(range(arguments.first, arguments.last + 1))
    except SolverError as error:
        parser.exit(1, f"{error}\n")
