"""Measure the figures of docs/performance.md.

python -m benchmarks [--only PART] [--scenes 100] [--repeats 5] [--jobs 2] [--write]
"""

import argparse
import os
import platform
import re
from pathlib import Path

from benchmarks import console, remeasure, search, speed, verdicts
from benchmarks.plot import plot

DOCS = Path(__file__).parent.parent / "docs"


def search_figures(options):
    results = search.compare(options.scenes, options.jobs)
    if options.write:
        plot(results, DOCS / "performance.svg")
    yield "chamber time", search.time_table(results)
    yield "stages", search.stage_table(results)
    yield "accuracy", search.accuracy_table(results)


def product_figures(options):
    yield "products", verdicts.product_table(options.scenes, options.jobs)


def near_limit_figures(options):
    yield "near the limit", verdicts.near_limit_table(options.scenes, options.jobs)


def remeasure_figures(options):
    yield "remeasure", remeasure.remeasure_table(options.scenes, options.jobs)


def console_figures(_):
    yield "console", console.console_table()


def speed_figures(options):
    load = os.getloadavg()[0]
    machine = (
        f"The best of {options.repeats} runs, on {os.cpu_count()} cores of {_processor()} under "
        f"{platform.system()} and Python {platform.python_version()}. The load average was "
        f"{load:.1f} at the start{', so the machine was not quiet' * (load > 1)}."
    )
    yield "speed", [machine, "", *speed.speed_table(options.repeats)]
    yield "growth", speed.growth_table(min(options.repeats, 2))


def replace_section(page, name, text):
    """Put a table between its two markers."""
    before, rest = page.read_text(encoding="utf-8").split(f"<!-- {name} -->")
    after = rest.split("<!-- end -->", 1)[1]
    page.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}", encoding="utf-8")


def _processor():
    details = Path("/proc/cpuinfo")
    text = details.read_text(encoding="utf-8") if details.exists() else ""
    model = re.search(r"model name\s*: (.+)", text)
    return model[1] if model else platform.machine()


def main():
    # Speed comes first, while the machine is still quiet.
    parts = {
        "speed": speed_figures,
        "console": console_figures,
        "search": search_figures,
        "products": product_figures,
        "near-limit": near_limit_figures,
        "remeasure": remeasure_figures,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--scenes", type=int, default=100, help="of each main workload")
    parser.add_argument("--repeats", type=int, default=5, help="of each timed command")
    parser.add_argument("--jobs", type=int, default=None, help="processes; by default one a core")
    parser.add_argument("--write", action="store_true", help="put the figures into the docs")
    options = parser.parse_args()
    for part in [options.only] if options.only else parts:
        for name, lines in parts[part](options):
            text = "\n".join(lines)
            print(f"## {name.capitalize()}\n\n{text}\n", flush=True)
            if options.write:
                replace_section(DOCS / "performance.md", name, text)


if __name__ == "__main__":
    main()
