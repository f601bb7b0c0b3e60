"""What the pages' own scripts decide, in a real browser against the real command."""

import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect, sync_playwright

import samples
from tests.synthetic.cable import Cable
from tests.synthetic.station import QUIET_BROWSER, Server, pdf_text

UNTIMED = ("--least-interval", 0)


@pytest.fixture(scope="module")
def browser(program):
    expect.set_options(timeout=40_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=QUIET_BROWSER)


@pytest.fixture
def page(browser):
    context, errors = browser.new_context(), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: errors.append(error.error))
    context.on(
        "request",
        lambda request: request.url.startswith("http://127.0.0.1:") or errors.append(request.url),
    )
    yield context.new_page()
    context.close()
    assert errors == []


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*options):
        servers.append(Server("--db", tmp_path / "records.db", *options))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


def enter(page, *lines, end="Enter"):
    for line in lines:
        page.locator("#line").focus()
        page.keyboard.insert_text(line)
        page.keyboard.press(end)


def show_the_examples(page):
    expect(page.locator("#setup")).to_be_attached()
    if page.locator("#examples").count():
        page.click("#examples summary")


def start(page, url):
    page.goto(url)
    show_the_examples(page)
    page.fill("[name=lot]", "L1")
    page.fill("[name=operator]", "QC 1")
    page.keyboard.press("Enter")
    expect(page.locator("#prompt")).to_contain_text("zero the indicator")


def test_a_shift_without_the_mouse(page, serve):
    server, prompt = serve(*UNTIMED, "--design", "prg22-9-10"), page.locator("#prompt")
    page.goto(server.url)
    expect(page.locator("[name=design]")).to_be_focused()
    for keys in ("", "o", "L1"):
        page.keyboard.type(keys)
        page.keyboard.press("Tab")
    page.keyboard.type("QC 1\n")
    expect(prompt).to_contain_text("zero the indicator")
    expect(page.locator("#kind")).to_have_text("outer")
    enter(page, "0,000", "O1", *["0,002 mm"] * 10, end="Tab")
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
    enter(page, "0.000", "I1", "0.001", "0.040", "-0.060", "0.060")
    expect(page.locator("#taken li")).to_have_class(["inside", "near", "under", "over"])
    for _ in range(3):
        page.keyboard.press("F2")
    enter(page, "0.002", "0.003")
    expect(page.locator("#taken li")).to_have_text(["+0.0010", "+0.0020", "+0.0030"])
    page.reload()
    expect(prompt).to_contain_text("Position 4 of 9")
    enter(page, "oops")
    expect(page.locator("#notice")).to_contain_text("not a reading")
    enter(page, "", *["0.001"] * 6)
    expect(page.locator("#mate")).to_contain_text("O1")
    expect(page.locator("#verdict")).to_have_css("background-color", "rgb(27, 120, 55)")

    page.goto(server.url + "/?language=uk")
    expect(page.locator("#verdict h1")).to_have_text("придатний")
    for says_yes in (False, True):
        with page.expect_file_chooser() as chooser:
            page.click("#keys label")
        chooser.value.set_files(samples.FOLDER / "readings/lot.csv")
        expect(page.locator("#preview")).to_contain_text("80 із 80")
        page.keyboard.press("Enter")  # as a wedge would
        page.click("#preview [value=yes]") if says_yes else page.keyboard.press("Escape")
        expect(page.locator("#preview")).to_be_hidden()
    expect(page.locator("#notice")).to_contain_text("80 із 80")
    page.keyboard.type("I2\n")
    expect(prompt).to_contain_text("1 із 9")


def test_a_double_trigger_is_timed_where_it_is_entered(page, serve):
    """The page's clock says when. Readings that reach the station together are all taken."""
    server = serve()
    page.clock.set_fixed_time(1000)
    start(page, server.url)
    enter(page, "0.000", "A")
    expect(page.locator("#prompt")).to_contain_text("Position 1")
    server.kill()
    for second, reading in ((1, "0.001"), (3, "0.002"), (3.2, "0.002"), (5, "0.003")):
        page.clock.set_fixed_time(1000 + second)
        enter(page, reading)
    expect(page.locator("#error")).to_contain_text("Nothing is lost")
    server.start()
    expect(page.locator("#taken li")).to_have_text(["+0.0010", "+0.0020", "+0.0030"])
    expect(page.locator("#lost")).to_be_hidden()


def test_after_an_outage_a_refusal_names_its_rotors_and_the_queue_goes_on(page, serve):
    server = serve(*UNTIMED)
    start(page, server.url)
    enter(page, "0.000")
    expect(page.locator("#prompt")).to_contain_text("serial")
    server.kill()
    enter(page, "A", *["0.001"] * 8, "B", *["0.002"] * 9, "C", *["0.003"] * 9)
    expect(page.locator("#error")).to_contain_text("Nothing is lost")
    server.start()
    expect(page.locator("#verdict")).to_contain_text(re.compile(r"C\s+accept"))
    page.reload()
    expect(page.locator("#lost")).to_contain_text("again: A, B")


def test_a_stale_tab_takes_nothing_until_it_is_noticed(page, serve):
    server = serve(*UNTIMED)
    start(page, server.url)
    enter(page, "0.000")
    expect(page.locator("#prompt")).to_contain_text("serial")
    other = page.context.new_page()
    other.goto(server.url)
    other.click("[data-action=change]")
    other.select_option("[name=kind]", "outer")
    other.click("#setup button")
    expect(other.locator("#kind")).to_have_text("outer")
    enter(other, "0.000", "O1")
    expect(other.locator("#prompt")).to_contain_text("Position 1 of 10")
    enter(page, "I1")
    expect(page.locator("#error")).to_contain_text("another tab")
    enter(page, "0.001")
    page.keyboard.press("Escape")
    enter(page, "0.002")
    expect(page.locator("#taken li")).to_have_text(["+0.0020"])


def gauge(name, kind, master_pi, **more):
    due = (date.today() + timedelta(days=99)).isoformat()
    fields = {"master": f"M-{name}", "certificate": "C", "due": due, "unit": "mm", "operator": "QM"}
    return fields | {"name": name, "kind": kind, "master_pi": master_pi, **more}


def test_one_computer_serves_two_gauges_on_one_port(page, serve, tmp_path):
    cable, server = Cable(tmp_path), serve(*UNTIMED)
    pages = {"1": page, "2": page.context.new_page()}
    for (channel, screen), kind, pi in zip(
        pages.items(), ("inner", "outer"), ("65.74", "65.786"), strict=True
    ):
        line = {"dialect": "mux10", "port": str(cable.port), "channel": channel}
        server.post("/set-up/gauges", gauge(f"G{channel}", kind, pi, **line))
        start(screen, f"{server.url}/?gauge=G{channel}")
        expect(screen.locator("#fault")).to_have_attribute("data-listening", "true")
        expect(screen.locator("#fault")).to_be_hidden()
        enter(screen, "")
        assert cable.heard() == f"{channel}\r".encode()
        cable.send(f"0{channel}A+0000.000\r")
        expect(screen.locator("#prompt")).to_contain_text("serial")
        enter(screen, f"R{channel}")
        expect(screen.locator("#prompt")).to_contain_text("Position 1")
    cable.pull()
    expect(page.locator("#fault")).to_be_visible()
    cable.plug()
    expect(page.locator("#fault")).to_be_hidden()
    cable.send("02A+0000.007\r01A-0000.003\r01A+00.00050\r")
    expect(pages["1"].locator("#taken li")).to_have_text(["-0.0030", "+0.0127"])
    expect(pages["2"].locator("#taken li")).to_have_text(["+0.0070"])
    cable.pull()


def test_a_lost_database_is_named_on_the_page_and_in_the_log(page, serve, tmp_path, capfd):
    start(page, serve().url)
    (tmp_path / "records.db").rename(tmp_path / "away.db")
    enter(page, "0.000")
    expect(page.locator("#error")).to_contain_text("moved, deleted or replaced")
    (tmp_path / "away.db").rename(tmp_path / "records.db")
    expect(page.locator("#prompt")).to_contain_text("serial")
    assert capfd.readouterr().err.count("moved, deleted or replaced") == 1


def test_a_first_day_with_a_drawing_and_a_micrometer(page, serve):
    """The sizes are those of method.md §11 for the 9/10 set."""
    page.goto(serve(*UNTIMED).url)
    expect(page.locator("#setup")).to_be_hidden()
    page.get_by_text("Enter the diameters").click()
    page.fill("#operator", "QM 1")
    page.fill("[name=name]", "Ours")
    for key, text in (
        ("inner.teeth", "9"),
        ("inner.tip_diameter", "71,54"),
        ("inner.tooth_radius", "6"),
        ("outer.inscribed_diameter", "64.98"),
        ("outer.roller_diameter", "14"),
    ):
        page.fill(f'[name="{key}"]', text)
    expect(page.locator("#mesh")).to_contain_text("Over pins: 78.8272")
    expect(page.locator("#window")).to_have_text("0.02 … 0.07")
    expect(page.locator("#mesh .notice")).to_have_count(0)
    page.get_by_text("Use these limits").click()
    expect(page.locator('#design [name="inner.pi_min"]')).to_have_value("65.691")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".notice")).to_contain_text("No uncertainty is stated")
    page.get_by_text("Start measuring").click()
    page.fill("[name=lot]", "L1")
    page.fill("[name=operator]", "QC 1")
    page.keyboard.press("Enter")
    expect(page.locator("#prompt")).to_contain_text("serial")
    enter(page, "I1", "70.635", "70.637", "70.636")
    page.keyboard.press("F3")
    expect(page.locator("#anvils")).to_contain_text("pin Ø14")
    enter(page, "79.327")
    expect(page.locator("#notice")).to_contain_text("thimble")
    enter(page, *["78.827", "78.829", "78.826"] * 3)
    expect(page.locator("#verdict")).to_contain_text("an estimate")
    page.keyboard.press("F9")
    page.select_option("[name=kind]", "outer")
    page.get_by_role("button", name="Start").click()
    expect(page.locator("#kind")).to_have_text("outer")
    enter(page, "O1", "64.980", "64.982", "64.979", "64.980", "64.981", "14.000")
    page.keyboard.press("F3")
    expect(page.locator("#mate")).to_contain_text("I1")
    page.get_by_role("link", name="Planner").click()
    page.click("#order button")
    page.get_by_text("Build it on the assembly page").click()
    expect(page.locator("#prompt")).to_contain_text("first rotor")
    enter(page, "I1", "O1", "M-1")
    expect(page.locator("#prompt")).to_have_text("Type the gap found with feelers, in mm")
    enter(page, "0.05")
    expect(page.locator("#feeler")).to_have_text("0.050")
    with page.expect_download() as download:
        page.get_by_text("Pair certificate").click()
    assert "Conforms: feelers" in pdf_text(download.value.path().read_bytes())


def test_a_first_day_with_the_gauges(page, serve):
    """The design is the 15/16 set with its inner pitch radius 0.02 larger. By method.md its gap is
    0.09057 − 0.02 × 1.989."""
    server = serve(*UNTIMED)
    page.goto(server.url + "/set-up")
    page.fill("#operator", "QM 1")
    page.get_by_text("New design").click()
    expect(page.locator("#mesh")).to_contain_text("Inner rotor: Teeth: missing")
    sizes = {
        "name": "Ours",
        "inner.teeth": "15",
        "inner.tip_diameter": "87,54",
        "inner.tooth_radius": "4.5",
        "outer.inscribed_diameter": "82.57",
        "outer.roller_diameter": "11",
    }
    for key, text in sizes.items():
        page.fill(f'[name="{key}"]', text)
    expect(page.locator("#gap")).to_have_text("0.0508")
    expect(page.locator("#turning")).to_have_text("0.0107")
    master_pi = float(page.inner_text("#pi-inner"))
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".notice")).to_contain_text("Ours is saved")
    for kind, pi, count in (("inner", master_pi, 15), ("outer", master_pi + 0.0508, 16)):
        page.goto(server.url + "/set-up/gauge")
        for key, text in gauge(kind, kind, f"{pi:.4f}").items():
            if key in ("kind", "unit"):
                page.select_option(f"[name={key}]", text)
            elif key != "operator":
                page.fill(f"[name={key}]", text)
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#gauges")).to_contain_text(f"M-{kind}")
        start(page, f"{server.url}/?gauge={kind}")
        enter(page, "0.000", f"{kind}-1", *["0.001"] * count)
        expect(page.locator("#verdict h1")).to_have_text("measured")
        page.keyboard.press("F8")
        enter(page, "0.000")
        expect(page.locator("#notice")).to_contain_text("reads true")
    page.goto(server.url + "/planner")
    page.click("#order button")
    expect(page.locator("#lines")).to_contain_text("inner-1")
    page.goto(server.url + "/assembly")
    enter(page, "outer-1")
    expect(page.locator("#bench")).to_contain_text("inner-1")
    enter(page, "inner-1")
    expect(page.locator("#bench h1")).to_have_text("Go")
    enter(page, "M-1", "0,05")
    expect(page.locator("#feeler")).to_have_text("0.050")
    with page.expect_download() as download:
        page.get_by_text("Pair certificate").click()
    printed = pdf_text(download.value.path().read_bytes())
    assert all(text in printed for text in ("Conforms", "M-1", "Ours", "0.0508"))

    page.goto(server.url + "/set-up")
    page.fill("#type1 [name=trials]", "10")
    page.click("#type1 button")
    expect(page.locator("#part")).to_have_text("M-inner")
    enter(page, "0.009")
    page.keyboard.press("F2")
    enter(page, *["0.001", "0.000"] * 5)
    expect(page.locator(".banner")).to_contain_text("Capable")
    page.get_by_text("Write the result").click()
    expect(page.locator("#designs tr", has_text="Ours")).to_contain_text("2")
    page.get_by_role("link", name="Ours").click()
    expect(page.locator('[name="gauge.inner.repeatability"]')).to_have_value(
        re.compile(r"0\.00052")
    )


def test_the_demo_plant_and_a_wrong_pair_at_its_bench(page, tmp_path):
    server = Server("--demo")
    try:
        page.goto(server.url + "/motors")
        expect(page.locator("#in-doubt")).to_contain_text("M-007")
        page.fill("#operator", "Fitter")
        page.goto(server.url + "/orders/1")
        page.click("#stopped button")
        expect(page.locator("#stopped")).to_be_hidden()
        lines = [row.locator("a").all_inner_texts() for row in page.locator("#lines tr").all()[7:]]
        inner, outer = next(
            (one[0], other[1])
            for one in lines
            for other in lines
            if server.get(f"/assembly/pair?serial={one[0]}&serial={other[1]}")["answer"]
            == "question"
        )
        page.goto(server.url + "/assembly")
        enter(page, inner, outer)
        expect(page.locator("#bench h1")).to_have_text("Wrong pair")
        enter(page, "its mate was lost")  # in the wrong field
        expect(page.locator("#error")).to_be_visible()
        page.fill("#override input", "its mate was lost")
        page.keyboard.press("Enter")
        enter(page, "M-100")
        expect(page.locator("#bench h1")).to_have_text("Built: M-100")
    finally:
        server.stop()
