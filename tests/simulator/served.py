"""A simulator inside the test's process, and two ways to reach it."""

import socket
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from planrunner.documents.load import load_bench
from planrunner.mocks.simulation import simulate, simulated_rig
from planrunner_hal.mock.rig import MockRig
from planrunner_hal.mock.scene import Emitter, Scene
from planrunner_hal.registry import open_rig
from planrunner_hal.simulator.lab import Lineup
from planrunner_hal.terms import Polarisation

CARRIER = 125e6
SCENE = Scene(
    emitters=(
        Emitter(
            frequency=CARRIER,
            erp=55.0,
            height=0.9,
            polarisation=Polarisation.HORIZONTAL,
            azimuth=0.0,
            beamwidth=60.0,
        ),
    )
)


class Line:
    """A bare socket, with none of the drivers' care."""

    def __init__(self, address):
        _, host, port, _ = address.split("::")
        assert host == "127.0.0.1"
        self.socket = socket.create_connection((host, int(port)), timeout=20)
        self.stream = self.socket.makefile("rb")

    def tell(self, *commands):
        self.socket.sendall("".join(f"{each}\n" for each in commands).encode("latin-1"))

    def ask(self, *commands):
        self.tell(*commands)
        return self.stream.readline().decode("latin-1").rstrip("\r\n")

    def close(self):
        self.stream.close()
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


@dataclass
class Served:
    truth: MockRig
    addresses: dict[str, str]
    bench_file: Path

    def line(self, role):
        return Line(self.addresses[role])

    @contextmanager
    def receiver(self, log=None, **options):
        """The receiver alone, with some of its options changed."""
        bench = load_bench(self.bench_file)
        spec = bench.specs["receiver"]
        specs = {"receiver": replace(spec, options={**spec.options, **options})}
        with open_rig(specs, time_scale=bench.time_scale, log=log) as rig:
            yield rig.receiver

    def drivers(self):
        bench = load_bench(self.bench_file)
        return open_rig(bench.specs, time_scale=bench.time_scale)


@contextmanager
def served(folder, scene=SCENE, *, speed=1000.0, **choices):
    lineup = Lineup(speed=speed, **choices)
    truth = simulated_rig(scene, lineup)
    with simulate(truth, lineup, folder / "bench.yaml") as addresses:
        yield Served(truth, addresses, folder / "bench.yaml")
