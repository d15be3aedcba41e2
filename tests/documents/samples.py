"""Small documents, and ways to load them from text."""

import pytest

from planrunner.documents.load import load_bench, load_plan
from planrunner.problems import InputError

PLAN = """\
planrunner: 1
name: R100 router, radiated emissions
eut:
  name: R100
  placement: tabletop
  size: {width: 30 cm, depth: 20 cm, height: 5 cm}
  modes: [idle, traffic]
  cables:
    - {name: mains, type: unshielded, length: 2.2 m, horizontal: 1 m, bundle: 35 cm}
tests:
  - id: below-1ghz
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr32-class-b
    polarisations: [horizontal, vertical]
    prescan: {heights: table-4, azimuth_step: 15 deg}
    reduction: {margin: 6 dB, max_frequencies: 40}
    maximisation: {strategy: textbook}
    final: {detectors: [quasi-peak]}
"""

BENCH = """\
planrunner: 1
name: Chamber A
instruments:
  receiver: {driver: mock}
  turntable: {driver: mock, speed: 12 deg/s}
  mast: {driver: mock, speed: 0.15 m/s, travel: {from: 1 m, to: 4 m}}
paths:
  - id: bilog
    range: {from: 30 MHz, to: 1 GHz}
    chain:
      - {kind: antenna, value: 15.6 dB/m, serial: A-17, calibration_due: 2027-06-30}
      - {kind: attenuator, value: 6 dB}
      - {kind: preamplifier, value: 30 dB}
"""


def edited(text, *pairs):
    """A text with each old part, which must be there, replaced by the new one after it."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def one_test(
    limit="cispr32-class-b", site="sac", distance="3 m", span=("30 MHz", "1 GHz"), more=""
):
    return (
        "planrunner: 1\nname: Plan\neut: {name: R100}\ntests:\n"
        f"  - id: only\n    method: field-strength\n    site: {site}\n    distance: {distance}\n"
        f"    range: {{from: {span[0]}, to: {span[1]}}}\n    limit: {limit}\n    {more}\n"
    )


class Folder:
    def __init__(self, path):
        self.path = path

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def plan(self, content, **options):
        return load_plan(self.write("plan.yaml", content), **options)

    def bench(self, content):
        return load_bench(self.write("bench.yaml", content))

    def problems(self, content, kind="plan", **options):
        with pytest.raises(InputError) as caught:
            getattr(self, kind)(content, **options)
        return caught.value.problems

    def problem(self, content, kind="plan", **options):
        """The one problem, as it is printed. A mistake must not set off further messages."""
        (found,) = self.problems(content, kind, **options)
        return str(found)
