"""The page in a real browser, on mocks and on the simulator."""

import math
import re
import time

import pytest
from playwright.sync_api import expect

from planrunner_hal.mock.scene import Emitter, Scene
from tests.browser import chromium
from tests.commands import cli
from tests.console.opened import until
from tests.runs.lab import PLAN, SECOND_TEST, edit, levels_in, result_in
from tests.simulator.served import served

MARKUP = "<img src=x onerror=alert(1)><b>"
SCENE = Scene(
    emitters=(
        Emitter(frequency=125e6, erp=33.0, height=0.9),
        Emitter(frequency=180e6, erp=24.0, height=0.9),
    )
)

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def visit(browser):
    """Opens a tab. Afterwards no tab may have complained, or have asked any other server."""
    requests, complaints, hosts = [], [], []
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(90_000)
        context.on("request", lambda request: requests.append(request.url))
        context.on("console", lambda message: complaints.append(message.text))
        context.on("weberror", lambda error: complaints.append(str(error.error)))

        def open_tab(console):
            hosts.append(f"http://{console.host}/")
            page = context.new_page()
            page.goto(console.address)
            return page

        yield open_tab
        assert complaints == []
    assert [each for each in requests if not each.startswith((*hosts, "data:"))] == []


@pytest.fixture(params=["mocks", "simulator"])
def either(request, lab, open_console, tmp_path):
    if request.param == "mocks":
        yield open_console(lab.bench, lab.scene)
    else:
        with served(tmp_path, SCENE):
            console = open_console(tmp_path / "bench.yaml")
            yield console
            console.desk.close(KeyboardInterrupt())


def point_at(page, megahertz):
    """On the screen, for a spectrum from 100 MHz to 200 MHz."""
    box = page.locator("#plot .nsewdrag").bounding_box()
    return box["x"] + box["width"] * (megahertz - 100) / 100, box["y"] + box["height"] / 2


def speed_up(page, times):
    if page.locator("#speed").is_visible():
        page.select_option("#speed", times)


def test_a_whole_run_with_a_pause_a_reload_and_an_edited_list(lab, either, visit):
    edit(lab.plan, "name: Router", f"name: '{MARKUP}'")
    page = visit(either)
    expect(page.locator("#estimate")).to_contain_text(f"{MARKUP}: about")
    speed_up(page, "50")
    page.get_by_label("Review the suspect list").check()
    page.click("#start")
    page.click("#pause")
    expect(page.locator("#phase")).to_have_text("paused")
    page.reload()
    expect(page.locator("#title")).to_have_text(MARKUP)
    expect(page.locator("#phase")).to_have_text("paused")
    page.get_by_role("button", name="Go on").click()
    speed_up(page, "1000000")

    expect(page.locator("#review")).to_be_visible()
    page.reload()
    expect(page.locator("#legend")).to_contain_text("Max hold, vertical")
    suspects = page.locator("#suspects tbody tr")
    expect(suspects.first).to_contain_text(re.compile(r"12[45][.\d]* MHz.*40.00−\d.*H"))
    page.mouse.click(*point_at(page, 150))
    expect(suspects.nth(1)).to_contain_text("added by the operator")
    suspects.nth(2).get_by_role("button", name="Drop").click()
    page.fill("#review-reason", MARKUP)
    page.keyboard.press("Enter")
    expect(suspects.nth(2)).to_contain_text(f"dropped by the operator: {MARKUP}")
    suspects.first.get_by_role("button", name="Ambient").click()
    page.fill("#review-name", "Radio")
    page.fill("#review-reason", "A guess")
    page.keyboard.press("Enter")
    expect(suspects.first).to_contain_text("Radio")
    page.click("#review-done")

    # The mark can't excuse what was not there with the EUT off.
    expect(page.locator("#headline")).to_contain_text("FAIL (SIMULATED)")
    folder = either.folder()
    assert not {180} & set(levels_in(folder))
    assert [each["answer"].split()[0] for each in result_in(folder)["answers"]] == [
        *("add", "drop", "ambient", "done")
    ]
    assert cli("verify", folder).exit_code == 0
    page.click("#open-report")
    expect(page.frame_locator("#report").locator("h1")).to_contain_text(MARKUP)


def test_a_reading_by_hand(either, visit):
    page = visit(either)
    page.get_by_role("tab", name="By hand").click()
    expect(page.locator("#setup")).to_contain_text("low, 100 MHz to 200 MHz")
    page.click("#connect")
    page.get_by_role("button", name="Horizontal").click()
    expect(page.locator("#legend")).to_contain_text("Max hold, horizontal")
    page.mouse.click(*point_at(page, 125.3))  # near enough to find the peak
    expect(page.locator("#frequency")).to_have_value(re.compile(r"^12(5|5\.0\d*|4\.9\d*) MHz"))
    page.fill("#frequency", "-5")
    page.keyboard.press("Enter")
    expect(page.locator("#frequency")).to_have_value(re.compile("^12"))  # as the receiver is
    page.fill("#frequency", "125.000 MHz")
    page.keyboard.press("Enter")
    page.get_by_label("Height").fill("2")
    page.keyboard.press("Enter")
    page.get_by_label("Azimuth").fill("20")
    page.keyboard.press("Enter")
    page.fill("#note", MARKUP)
    page.click("#keep")
    expect(page.locator("#finals tbody")).to_contain_text(f"20°2.00 mH{MARKUP}")

    page.mouse.move(*point_at(page, 120))
    page.mouse.down()
    page.mouse.move(*point_at(page, 130), steps=3)
    page.mouse.up()
    expect(page.locator("#plot .xtick").first).to_contain_text(re.compile("^12[012]"))
    page.mouse.move(*point_at(page, 150))
    expect(page.locator("#cursor")).to_contain_text(re.compile(r"12[45]\.\d+ MHz .* dBµV/m"))
    page.click("#finish")
    (final,) = result_in(either.folder())["tests"][0]["finals"]
    # Two rays, from 0.9 m to 2 m at 3 m. A dipole that radiates 1 pW gives 7 µV/m at 1 m.
    direct, reflected = math.hypot(3, 1.1), math.hypot(3, 2.9)
    phase = 2 * math.pi * (reflected - direct) / 2.398
    field = 7 * abs(1 / direct - complex(math.cos(phase), math.sin(phase)) / reflected)
    assert final["level"] == pytest.approx(33 + 20 * math.log10(field), abs=0.5)
    assert (final["manual"], final["detector"], final["verdict"]) == (True, "quasi-peak", "fail")


def test_stop_halts_a_moving_table_from_a_tab_that_only_watches(lab, open_console, visit, tmp_path):
    with served(tmp_path, SCENE, speed=6) as chamber:
        console, table = open_console(tmp_path / "bench.yaml"), chamber.truth.turntable
        first = visit(console)
        expect(first.locator("#estimate")).to_be_visible()
        second = visit(console)
        second.set_viewport_size({"width": 768, "height": 1024})
        expect(second.locator("#watching")).to_be_visible()
        expect(second.locator("#start")).to_be_disabled()
        assert (table.position(), console.desk.job.active) == (0, False)
        first.click("#start")
        expect(second.locator("#title")).to_have_text("Router")
        first.close()
        locked = cli("measure", "--bench", tmp_path / "bench.yaml", "--frequency", "125MHz")
        assert "the bench is locked" in locked.stderr
        expect(second.locator("#stop")).to_be_in_viewport(ratio=1)
        until(lambda: table.moving() and table.position() > 5)
        second.click("#stop")
        expect(second.locator("#remarks")).to_contain_text("the operator pressed Stop")
        halted = table.position()
        second.reload()
        expect(second.locator("#resume")).to_be_enabled()
        time.sleep(0.3)
        assert (table.moving(), table.position()) == (False, halted)
        assert 5 < halted < 350


def test_a_person_at_the_turntable_sees_the_level_large(lab, open_console, visit):
    edit(lab.bench, "turntable: {driver: mock}", "turntable: {driver: manual}")
    page = visit(open_console(lab.bench, lab.scene))
    speed_up(page, "1000000")
    page.get_by_role("tab", name="By hand").click()
    expect(page.locator("#setup")).to_contain_text("low")
    page.click("#connect")
    page.fill("#frequency", "125")
    page.keyboard.press("Enter")
    page.get_by_label("Azimuth").fill("90")
    page.keyboard.press("Enter")
    expect(page.locator("#prompt-text")).to_have_text("Turn the EUT to 90°.")
    page.click("#prompt-done")
    expect(page.locator("#azimuth")).to_have_text("90°")
    page.click("#maximise")
    expect(page.locator("#prompt-text")).to_contain_text("Turn the EUT slowly")
    expect(page.locator("#prompt-status")).to_be_visible()
    assert page.locator("#level").bounding_box()["height"] > 200
    for part in ("#level", "#stop", "#prompt-done"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.9)
    page.click("#stop")
    page.click("#keep")
    expect(page.locator("#finals")).to_contain_text("125 MHz")
    expect(page.locator("#finals")).not_to_contain_text("90°")  # nobody knows where it stopped


def test_a_tablet_shows_which_limit_and_which_test_is_meant(lab, console, visit):
    two_limits = PLAN.replace("cispr32-class-b", "[cispr32-class-b, fcc-15.109-class-b]")
    lab.write("plan.yaml", two_limits + SECOND_TEST)
    page = visit(console)
    page.set_viewport_size({"width": 768, "height": 1024})
    speed_up(page, "1000000")
    for summary in page.locator("summary").all():
        summary.click()
    page.get_by_label("Modifications").fill("A ferrite")
    page.select_option("[name=test]", "low")
    page.click("#start")
    expect(page.locator("#remarks")).to_contain_text(re.compile(r"A ferrite.*Open point \(high\)"))
    box = page.get_by_role("cell", name="FCC 15.109 class B").first.bounding_box()
    assert box["x"] + box["width"] < 768
    keys = page.locator("#legend li", has_text="class B").locator("b")
    assert len({each.get_attribute("style") for each in keys.all()}) == 2
    page.get_by_role("tab", name="Runs").click()
    expect(page.locator("#run-list button")).to_be_in_viewport(ratio=1)


def test_earlier_runs_are_found_and_overlaid(lab, console, visit):
    assert lab.dry_run("--detail", f"serial={MARKUP}").exit_code == 1
    lab.write("plan.yaml", PLAN.replace("R100", "S8"))
    lab.out = lab.root / "later"
    assert lab.dry_run("--prescan-only").exit_code == 3
    page = visit(console)
    page.get_by_role("tab", name="Runs").click()
    rows = page.locator("#run-list tbody tr")
    for name, text, count in (("eut", "s8", 1), ("serial", "<img", 1), ("date", "1999", 0)):
        expect(rows).to_have_count(2)
        page.fill(f"#filter [name={name}]", text)
        expect(rows).to_have_count(count)
        page.fill(f"#filter [name={name}]", "")
    for row in rows.all():
        row.get_by_role("checkbox").check()
    page.select_option("#filter [name=verdict]", "fail")
    expect(rows).to_contain_text([MARKUP])
    page.click("#overlay")
    expect(page.frame_locator("#report").locator("body")).to_contain_text("125")
    expect(page.frame_locator("#report").locator("svg").first).to_be_visible()
