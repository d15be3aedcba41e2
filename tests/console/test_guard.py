"""Who may speak to the console, and what it gives away."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.commands import cli
from tests.console.opened import CHOICE, Console
from tests.runs.lab import PLAN, result_in

START = {"do": "start", "choice": CHOICE}
REQUESTS = [
    *((path, None) for path in ("/", "/page/main.js", "/page/plotly.js", "/state", "/runs")),
    *((path, None) for path in ("/documents", "/report", "/no-such-page")),
    *((path, START) for path in ("/order", "/check", "/stop", "/take", "/leave")),
]


def test_every_request_needs_the_secret_and_our_own_host_and_origin(console):
    port = console.host.partition(":")[2]
    strangers = [
        {"key": None},
        {"key": ""},
        {"key": console.key[:-1]},
        {"key": "é"},
        {"headers": {"Host": f"lab.example:{port}"}},
        {"headers": {"Host": "127.0.0.1"}},
        {"headers": {"Origin": "http://lab.example"}},
        {"headers": {"Origin": "http://127.0.0.1:1"}},
        {"headers": {"Origin": "null"}},
        {"key": None, "headers": {"Connection": "Upgrade", "Upgrade": "websocket"}},
    ]
    for stranger in strangers:
        for path, body in REQUESTS:
            status, text = console.request(path, body, **stranger)
            assert (status, console.key in text) == (403, False), (path, stranger)
    assert console.ask("/state")["phase"] == "idle"
    assert console.request("/", headers={"Origin": f"http://{console.host}"})[0] == 200


def test_looking_gives_no_order(console):
    for path in ("/order", "/stop", "/take"):
        assert console.request(path)[0] == 405
    for body in ({"do": "dance"}, {"do": "speed", "times": 0}, START | {"out": "/"}, []):
        assert console.request("/order", body)[0] == 400
    assert console.request("/state", low="nan")[0] == 400


def test_nothing_outside_the_working_folder_is_served(lab, console):
    outside = lab.root.parent / "outside"
    lab.out = outside
    assert lab.dry_run("--prescan-only").exit_code == 3
    lab.write("../secret.yaml", PLAN)
    if os.name != "nt":
        (lab.root / "linked").symlink_to(outside)
        (lab.root / "linked.yaml").symlink_to(lab.root.parent / "secret.yaml")
    for name in ("../outside", str(outside), "linked", ".", ""):
        assert console.request("/report", run=name)[0] == 404
    for name in ("../secret.yaml", str(lab.root.parent / "secret.yaml"), "linked.yaml"):
        assert "there is no plan" in console.refusal("start", choice={"plan": name})
    assert "there is no run" in console.refusal("resume", folder="../outside")
    for name in ("../routes.py", "..%2Froutes.py", "index.html"):
        assert console.request(f"/page/{name}")[0] == 404
    assert console.ask("/runs") == []


def test_one_tab_is_in_control_and_any_can_stop(console):
    assert [console.ask("/state", tab=tab)["control"] for tab in ("first", "second", "")] == [
        True,
        False,
        False,
    ]
    assert "another tab" in console.refusal("start", tab="second", choice=CHOICE)
    console.start(speed=1)
    assert "in use" in console.refusal("start", choice=CHOICE)
    console.state_with(lambda state: state["progress"])
    console.ask("/stop", {}, tab="second")
    assert result_in(console.folder())["status"] == "aborted"
    console.ask("/take", {}, tab="second")
    assert "another tab" in console.refusal("speed", times=2)
    console.ask("/leave", {}, tab="second")
    console.order("speed", times=2)


def test_a_port_in_use_or_a_bad_bench_is_bad_input(lab):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = cli("console", "--no-browser", "--port", taken.getsockname()[1])
    assert (refused.exit_code, "Give another --port" in refused.stderr) == (2, True)
    assert cli("console", "--no-browser", "--bench", lab.plan).exit_code == 2


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_the_command_prints_its_address_first_and_ctrl_c_stops_its_run(tmp_path):
    command = [sys.executable, "-m", "planrunner", "console", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            console = Console(process.stdout.readline().strip(), None)
            assert console.host.startswith("127.0.0.1:")
            console.order("start", choice=console.ask("/documents")["first"])
            assert console.state_with(lambda state: state["plot"])["simulated"]
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    (folder,) = (tmp_path / "runs").iterdir()
    assert result_in(folder)["status"] == "interrupted"


def test_the_other_commands_load_none_of_it():
    code = "import sys, planrunner.cli.run, planrunner.cli.dry_run; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"starlette", "uvicorn", "plotly", "planrunner.console"} & set(loaded)
