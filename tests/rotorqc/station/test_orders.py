"""Work orders, the assembler's bench and the planner's page."""

import io
import re
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from scipy import stats

import samples
from gauges.camera.calibration import Calibration
from metrology.matching.pairing import MatchOptions
from rotorqc.actions.orders import create_order
from rotorqc.actions.plant import Plant
from rotorqc.actions.read_files.settings import Settings
from rotorqc.actions.stock import StockChoice
from rotorqc.design_file import design_source, load_design
from rotorqc.station.pages import planner
from tests.synthetic.parts import design_of, long_table
from tests.synthetic.station import (
    HEADERS,
    Inspector,
    lot,
    pdf_text,
    post,
    verdicts,
)

LOT = samples.FOLDER / "readings" / "lot.csv"
DESIGN = load_design("prg22-9-10")
on_sqlite = pytest.mark.parametrize("db", ["sqlite"], indirect=True)


def table(inner, outer):
    rotors = {(f"I{n}", "inner"): [size] * 9 for n, size in enumerate(inner, 1)}
    return long_table(rotors | {(f"O{n}", "outer"): [size] * 10 for n, size in enumerate(outer, 1)})


def serials(found):
    return [(pair["inner"], pair["outer"]) for pair in found["pairs"]]


@pytest.fixture
def order(run, db, write):
    """I1 + O1 and I2 + O2, which would also fit crosswise. I3 is free, and fits both."""
    run("inspect", "prg22-9-10", write("t.csv", table([0, 0.006, 0.012], [0, 0.006])), "--db", db)
    made = run.json("order", "new", "prg22-9-10", "--db", db)
    assert (made["order"], serials(made)) == (1, [("I1", "O1"), ("I2", "O2")])
    return made


def test_an_order_reserves_its_pairs_prints_the_same_and_can_be_cancelled(
    run, db, write, tmp_path, client
):
    run("inspect", "prg22-9-10", LOT, "--db", db)
    possible = len(run.json("match", "prg22-9-10", "--db", db)["pairs"])
    assert "cannot be written" in run.refusal(
        "order", "new", "prg22-9-10", "--db", db, "--pdf", LOT / "x.pdf"
    )
    first = run.json(
        "order", "new", "prg22-9-10", "--db", db, "--motors", 10, "--pdf", tmp_path / "a.pdf"
    )
    assert (first["order"], len(first["pairs"])) == (1, 10)
    rest = run.json("match", "prg22-9-10", "--db", db)
    assert len(rest["pairs"]) == possible - 10
    assert set(sum(serials(first), ())).isdisjoint(sum(serials(rest), ()))
    run("inspect", "prg22-9-10", write("t.csv", table([0], [0])), "--db", db)
    assert run.json("order", "show", 1, "--db", db) == first
    post(client, "/motors", **dict(zip(("inner", "outer"), serials(first)[0], strict=True)))
    run("order", "show", 1, "--db", db, "--pdf", tmp_path / "b.pdf", "--out", tmp_path / "b.csv")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert "1,1,built" in (tmp_path / "b.csv").read_text("utf-8-sig")
    assert run.json("order", "cancel", 1, "--db", db)["cancelled"]
    assert len(run.json("match", "prg22-9-10", "--db", db)["pairs"]) >= possible
    assert "already cancelled" in run.refusal("order", "cancel", 1, "--db", db)
    assert "no order 7" in run.refusal("order", "show", 7, "--db", db)


def test_two_planners_never_get_one_rotor(run, db, store):
    run("inspect", "prg22-9-10", LOT, "--db", db)
    with ThreadPoolExecutor(5) as pool:
        numbers = list(
            pool.map(
                lambda n: create_order(
                    Plant(store, operator=f"P{n}"), StockChoice(DESIGN), MatchOptions(3)
                ),
                range(5),
            )
        )
    taken = [
        serial
        for n in numbers
        for pair in serials(run.json("order", "show", n, "--db", db))
        for serial in pair
    ]
    assert (len(taken), len(set(taken))) == (30, 30)


@on_sqlite
@pytest.mark.parametrize("action", ["hold", "scrap", "void"])
def test_a_lost_rotor_stops_its_line_and_a_replacement_is_offered(run, db, order, client, action):
    run("records", action, "prg22-9-10", "I1", "--db", db, "--reason", "dropped")
    first, second = run.json("order", "show", 1, "--db", db)["pairs"]
    assert (first["state"], "dropped" in first["problem"], second) == (
        "stopped",
        True,
        order["pairs"][1],
    )
    assert (first["replacement"]["inner"], first["replacement"]["outer"]) == ("I3", "O1")
    assert "Do not build" in pdf_text(client.get("/orders/1/order.pdf").data)
    assert (
        "no longer free" in post(client, "/orders/1/lines/1", 422, inner="I2", outer="O1")["error"]
    )
    replaced = run.json("order", "replace", 1, "--db", db)
    assert serials(replaced) == [("I3", "O1"), ("I2", "O2")]
    assert "It had I1 + O1" in replaced["notes"][0]


def scanned(client, *two):
    return client.get("/assembly/pair", query_string={"serial": two}, headers=HEADERS).json


def test_a_wrong_pair_that_fits_is_questioned_and_not_built(run, db, order, client):
    assert "Its mate in order 1: O1" in scanned(client, "I1")["html"]
    answers = [
        scanned(client, *two)["answer"]
        for two in (("O1", "I1"), ("I1", "O2"), ("I3", "O1"), ("I1", "I2"))
    ]
    assert answers == ["go", "question", "question", "stop"]
    assert "keyboard layout" in scanned(client, "Ш1")["error"]
    assert "reserved for another" in post(client, "/motors", 422, inner="I1", outer="O2")["error"]
    assert (
        "is a rotor" in post(client, "/motors", 422, inner="I1", outer="O1", serial="I2")["error"]
    )
    post(client, "/motors", inner="I3", outer="O1", serial="M-1", reason="I1 was not found")
    assert "already" in post(client, "/motors", 422, inner="I2", outer="O2", serial="M-1")["error"]
    assert "layout" in post(client, "/motors", 422, inner="I2", outer="O2", serial="Ь-2")["error"]
    post(client, "/motors", inner="I2", outer="O2", serial="M-2")
    assert [pair["state"] for pair in run.json("order", "show", 1, "--db", db)["pairs"]] == [
        "stopped",
        "built",
    ]
    assert scanned(client, "I2")["answer"] == "stop"
    for text, found in (("M-2", "/motors/2"), ("i3", "/history?serial=I3")):
        assert client.get("/search", query_string={"q": text}).location == found
    page = client.get("/search?q=1").text
    assert all(link in page for link in ("/orders/1", "/motors/1", "serial=I1", "serial=O1"))
    assert "Nothing in the records" in client.get("/search?q=%25").text


@on_sqlite
def test_a_pair_that_cannot_turn_is_neither_built_nor_certified(run, write, db, app, shared):
    """It binds below 0.0381. The gaps are 0.025 and 0.045."""
    file = shared / "cases" / "fat-tooth-9-10.toml"
    design = load_design(file)
    pi = design.rotors.pi0
    rotors = {
        ("O", "outer"): [pi] * 10,
        ("tight", "inner"): [pi - 0.025] * 9,
        ("free", "inner"): [pi - 0.045] * 9,
    }
    run("inspect", file, write("t.csv", long_table(rotors, "pi")), "--db", db)
    found = [
        run.json("certificate", file, "--db", db, "--serial", "O", "--serial", serial)
        for serial in ("tight", "free")
    ]
    assert [one["conforms"] for one in found] == [False, True]
    assert "binds below" in found[1]["notes"][0]
    post(app(design).test_client(), "/motors", 422, inner="tight", outer="O")


@on_sqlite
def test_the_order_the_certificate_and_the_record_name_the_grade(run, write, db, app, store):
    """Rollers 2 µm larger close the gap of 0.0715 by 7.7 µm."""
    text = (
        design_source("prg22-9-10")
        .data.decode()
        .replace("[outer]", "[outer]\nroller_grades = [0.002]")
    )
    design, file = design_of(text), write("graded.toml", text)
    run("inspect", file, write("t.csv", table([-0.0261], [0])), "--db", db)
    client = app(design).test_client()
    assert (
        "need rollers of grade +2" in post(client, "/motors", 422, inner="I1", outer="O1")["error"]
    )
    [pair] = run.json("order", "new", file, "--db", db)["pairs"]
    assert (pair["roller_grade"], pair["gap_max"]) == pytest.approx((0.002, 0.0638), abs=1e-4)
    bench = scanned(client, "I1", "O1")
    assert "Change the rollers: +2 µm" in bench["html"]
    post(client, "/motors", **bench["build"])
    assert "grade +2 µm" in pdf_text(client.get("/motors/1/certificate.pdf").data)
    post(client, "/motors/1/take-apart", reason="it leaked")
    assert verdicts(store, design) == {"I1": "accept", "O1": "uncertain"}
    assert "taken apart" in pdf_text(client.get("/motors/1/certificate.pdf").data)


@on_sqlite
def test_feeler_gaps_give_the_bias_and_its_interval(run, write, db, client):
    run("inspect", "prg22-9-10", write("t.csv", table([0] * 4, [0] * 4)), "--db", db)
    gaps = [0.05, 0.06, 0.05, 0.07]
    for n, gap in enumerate(gaps, 1):
        post(client, "/motors", inner=f"I{n}", outer=f"O{n}")
        post(client, f"/motors/{n}/gap", 422, gap="40")
        post(client, f"/motors/{n}/gap", gap=str(gap))
    page = client.get("/motors").text
    expected = stats.ttest_1samp([1000 * (gap - 0.045703) for gap in gaps], 0).confidence_interval()
    assert f'"interval">{expected.low:.1f} … {expected.high:.1f}<' in page
    assert ("do not show a bias" in page, "Motors in doubt: 0" in page) == (True, True)
    for gap in ("0.071", "0.019"):
        assert (
            "outside the window" in post(client, "/motors/4/gap", gap=gap, reason="again")["html"]
        )
        assert "Motors in doubt: 1" in client.get("/motors").text
        assert "Does not conform" in pdf_text(client.get("/motors/4/certificate.pdf").data)
    assert "with a reason" in post(client, "/motors/4/gap", 422, gap="0.05")["error"]
    assert "<s>0.071</s>" in client.get("/motors/4").text
    for n in (3, 4):
        post(client, f"/motors/{n}/take-apart", reason="to look")
    assert [scanned(client, f"I{n}", f"O{n}")["answer"] for n in (3, 4)] == ["go", "stop"]


@on_sqlite
def test_dropped_files_the_planners_page_and_its_downloads(app, store):
    client = app(settings=Settings(calibration=Calibration.of_pixel_size(0.05, 2e-5))).test_client()
    Inspector(client).start(kind="outer")

    def drop(path, more=""):
        address = f"/desk/desk/file?name={path.name}{more}"
        return client.post(address, data=path.read_bytes(), headers=HEADERS).json

    assert "80 of 80 rotors are new" in drop(LOT, "&preview")["preview"]
    assert lot(store, DESIGN).parts == []
    assert "80 of 80 rotors are new" in drop(LOT)["html"]
    assert "0 of 80" in drop(LOT)["html"]
    assert 'id="verdict"' in drop(samples.FOLDER / "images/O-photo.png")["html"]
    assert "README.md" in drop(samples.FOLDER / "README.md")["error"]
    assert "Pairs: 3." in client.get("/planner?motors=3&oldest=on").text
    assert "uncertain" in post(client, "/motors", 422, inner="I-026", outer="O-001")["error"]
    for name in ("pick-list.pdf", "pick-list.xlsx", "report.pdf", "report.dfq", "groups.pdf"):
        assert client.get(f"/download/{name}").data[:2] in (b"%P", b"PK", b"K0")
    assert (
        "outer-gauge.dxf"
        in zipfile.ZipFile(io.BytesIO(client.get("/download/gauges.zip").data)).namelist()
    )
    assert "Комплектувальна" in client.get("/planner?language=uk").text
    assert "Сертифікат ротора" in client.get("/history?serial=I-001").text


@on_sqlite
def test_the_planner_imports_locks_and_excludes(client, run, db):
    client.post(
        "/planner/file?name=t.csv&operator=P",
        data=table([0, 0.006, 0.012], [0, 0.006]),
        headers=HEADERS,
    )
    choices = "lock_inner=I1&lock_outer=O2&exclude=I2"
    assert "excluded by the planner" in client.get(f"/planner?{choices}").text
    assert "typo" in client.get("/planner?exclude=typo").text
    assert post(client, "/orders", query=choices)["go"] == "/orders/1"
    assert serials(run.json("order", "show", 1, "--db", db)) == [("I1", "O2"), ("I3", "O1")]


@on_sqlite
def test_a_large_stock_is_matched_beside_the_page_and_only_when_asked(client, order, monkeypatch):
    monkeypatch.setattr(planner, "_MATCHED_AT_ONCE", 2)

    def pairs(query=""):
        assert "<progress" in client.get(f"/planner{query}").text
        for _ in range(600):
            if client.get("/planner/progress").json["done"]:
                break
            time.sleep(0.05)
        return re.search(r"Pairs: (\d+)", client.get("/planner").text)[1]

    assert pairs() == "0"
    post(client, "/orders/1/cancel", reason="not needed")
    page = client.get("/planner").text
    assert ("Pairs: 0" in page, "records have changed" in page) == (True, True)
    assert pairs("?again=1") == "2"


@on_sqlite
def test_a_built_line_shows_that_its_motor_is_in_doubt(order, run, db, client):
    for n in (1, 2):
        post(client, "/motors", inner=f"I{n}", outer=f"O{n}")
    assert "in doubt" not in client.get("/orders/1").text
    run("records", "hold", "prg22-9-10", "I2", "--db", db, "--reason", "a crack")
    first, second = run.json("order", "show", 1, "--db", db)["pairs"]
    assert (first["problem"], second["state"], "a crack" in second["problem"]) == (
        None,
        "built",
        True,
    )
    assert "in doubt" in client.get("/orders/1").text
