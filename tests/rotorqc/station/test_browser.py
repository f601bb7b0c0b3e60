import pytest
from playwright.sync_api import expect, sync_playwright

import samples
from tests.synthetic.cable import Cable
from tests.synthetic.station import QUIET_BROWSER, Server


@pytest.fixture
def page(program):
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        page, errors = (
            playwright.chromium.launch(
                executable_path=program("chromium"), args=QUIET_BROWSER
            ).new_page(),
            [],
        )
        page.on("pageerror", errors.append)
        page.on(
            "request",
            lambda request: (
                request.url.startswith("http://127.0.0.1:") or errors.append(request.url)
            ),
        )
        yield page
        assert errors == []


@pytest.fixture
def serve(tmp_path):
    servers = []
    yield (
        lambda *options: (
            servers.append(Server("--db", tmp_path / "records.db", *options)) or servers[-1]
        )
    )
    for server in servers:
        server.kill()


def enter(page, *lines):
    for line in lines:
        page.keyboard.type(line + "\n")


def test_a_shift_without_the_mouse(page, serve):
    server, prompt = serve(), page.locator("#prompt")
    page.goto(server.url)
    expect(page.locator("[name=design]")).to_be_focused()
    for keys in ("", "o", "L1"):
        page.keyboard.type(keys)
        page.keyboard.press("Tab")
    enter(page, "QC 1")
    expect(prompt).to_contain_text("zero the indicator")
    enter(page, "0,000", "O1", *["0,002"] * 10)
    expect(page.locator("#verdict h1")).to_have_text("accept")
    page.keyboard.press("F8")
    enter(page, "0,001")
    page.keyboard.press("F9")
    expect(page.locator("[name=design]")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.type("i")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(prompt).to_contain_text("zero the indicator")
    enter(page, "0.000", "I1", "0.001", "0.5")
    page.keyboard.press("F2")
    enter(page, "0.002", "0.003")
    expect(prompt).to_contain_text("Position 4 of 9")
    page.reload()
    expect(page.locator("#taken li")).to_have_text(["+0.0010", "+0.0020", "+0.0030"])
    enter(page, "oops")
    expect(page.locator("#notice")).to_contain_text("not a reading")
    enter(page, "")
    expect(prompt).to_contain_text("Position 4 of 9")
    server.kill()
    enter(page, "0.004", "0.004")
    expect(page.locator("#error")).to_contain_text("Nothing is lost")
    server.start()
    expect(prompt).to_contain_text("Position 6 of 9")
    enter(page, *["0.001"] * 4)
    expect(page.locator("#mate")).to_contain_text("O1")
    expect(page.locator("#verdict")).to_have_css("background-color", "rgb(27, 120, 55)")

    page.goto(server.url + "/planner")
    page.fill("#operator", "Planner 1")
    page.click("#pairs button")
    expect(page.locator("#pairs output")).to_have_text("Built: I1 + O1")
    page.focus("#scanned [name=inner]")
    enter(page, "I1", "O1")
    expect(page.locator("#error")).to_contain_text("already in a motor")
    page.click("#pairs a")
    with page.expect_download() as download:
        page.get_by_text("Pair certificate").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    page.goto(server.url + "/?language=uk")
    expect(page.locator("#verdict h1")).to_have_text("придатний")
    page.set_input_files("#file", samples.FOLDER / "readings/lot.csv")
    expect(page.locator("#notice")).to_contain_text("80 із 80")


def test_a_serial_indicator_at_the_page(page, serve, tmp_path):
    cable, prompt, fault = Cable(tmp_path), page.locator("#prompt"), page.locator("#fault")
    page.goto(serve("--indicator", "mux10", "--serial-port", cable.port).url)
    page.fill("[name=lot]", "L1")
    page.fill("[name=operator]", "QC 1")
    page.keyboard.press("Enter")
    expect(fault).to_have_attribute("data-listening", "true")
    page.keyboard.press("Enter")
    assert cable.heard() == b"1\r"
    cable.send("01A+000.0000\r")
    expect(prompt).to_contain_text("serial")
    enter(page, "I1")
    expect(prompt).to_contain_text("Position 1")
    cable.send("911\r")
    expect(fault).to_contain_text("911")
    cable.pull()
    expect(fault).to_contain_text("check the cable")
    cable.plug()
    expect(fault).to_be_hidden()
    cable.send("01A-000.0030\r")
    expect(page.locator("#taken li")).to_have_text(["-0.0030"])
    cable.pull()
