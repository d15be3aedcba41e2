"""A small plan and bench in a folder."""

PLAN = """\
planrunner: 1
name: Desk check
eut: {name: Box, size: {width: 30 cm, depth: 20 cm, height: 5 cm}}
tests:
  - id: low
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr32-class-b
"""
ANTENNA = "{kind: antenna, value: 15 dB/m}"


def write(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def write_bench(folder, *chain, instruments="{receiver: {driver: mock}}", to="1 GHz", more=""):
    text = (
        f"planrunner: 1\nname: Desk\ninstruments: {instruments}\npaths:\n"
        f"  - id: bilog\n    range: {{from: 30 MHz, to: {to}}}\n    chain:\n"
    )
    return write(folder, "bench.yaml", text + "".join(f"      - {e}\n" for e in chain) + more)
