import csv
import hashlib
import re
import subprocess

import numpy as np
import openpyxl
import pytest
from pypdf import PdfReader

import samples
from tests.synthetic.parts import long_table
from tests.synthetic.rotors import PRG_9

LOT = samples.FOLDER / "readings" / "lot.csv"
ODD = {
    ("=1+1", "inner"): [0.001] * 9,
    ("007", "outer"): [0.0] * 10,
    ("<b>Ротор&轴7", "inner"): [0.09] * 9,
}


def pages(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def test_the_report_is_searchable_and_complete(run, write, tmp_path):
    table, pdf = write("лот.csv", long_table(ODD)), tmp_path / "r.pdf"
    run("inspect", "prg22-9-10", table, "--pdf", pdf, "--lot", "L-7")
    text = "\n".join(pages(pdf))
    wanted = (
        "L-7",
        "PRG-22 9/10",
        "Master П",
        "ISO 14253-1",
        "µm",
        "<b>Ротор&[U+8F74]7: rework",
        "signature",
        "rotorqc 0.",
        "лот.csv",
    )
    assert [phrase for phrase in wanted if phrase not in text] == []
    assert hashlib.sha256(table.read_bytes()).hexdigest() in text
    assert not any(page.images for page in PdfReader(pdf).pages)


def test_the_report_in_ukrainian(run, tmp_path):
    run("inspect", "prg22-9-10", LOT, "--pdf", tmp_path / "r.pdf", "--language", "uk")
    text = "\n".join(pages(tmp_path / "r.pdf"))
    assert all(
        phrase in text
        for phrase in ("Звіт про якість роторів", "забагато металу", "Сторінка 1 із", "Cpk")
    )
    assert not re.search(r"\b(the|rotor|accept|limit)\b", text.replace("for the demo", ""))


def test_2000_rotors_paginate(run, write, tmp_path):
    sizes = np.random.default_rng(0).normal(0, 0.016, 2000).round(3)
    table = write(
        "big.csv", long_table({(f"S{n:04d}", "inner"): [size] * 9 for n, size in enumerate(sizes)})
    )
    run("inspect", "prg22-9-10", table, "--pdf", tmp_path / "r.pdf")
    found = pages(tmp_path / "r.pdf")
    assert all(f"Page {n} of {len(found)}" in page for n, page in enumerate(found, 1))
    rows = [re.findall(r"S\d{4}(?=\s+inner)", page) for page in found]
    assert sum(map(len, rows)) == 2000
    assert all("Verdict" in page for page, on_it in zip(found, rows, strict=True) if on_it)


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("serials", [["I"], ["I", "O"]])
def test_certificates_fit_one_page(run, write, tmp_path, serials, language):
    rows = long_table(
        {("I", "inner"): np.linspace(-0.1, 0.1, 15), ("O", "outer"): np.linspace(-0.1, 0.1, 16)}
    ).splitlines()
    table = write(
        "t.csv",
        f"{rows[0]},temperature,lot,operator,time\n"
        + "".join(f"{row},25,L,N,2026-01-01\n" for row in rows[1:]),
    )
    options = [item for serial in serials for item in ("--serial", serial)]
    for field in ("--company", "--customer", "--customer-order", "--drawing"):
        options += [field, "Some words"]
    run(
        "certificate",
        "prg22-15-16",
        table,
        *options,
        "--pdf",
        tmp_path / "c.pdf",
        "--language",
        language,
    )
    [page] = pages(tmp_path / "c.pdf")
    assert ("брак" if language == "uk" else "reject") in page
    assert ("підпис" if language == "uk" else "signature") in page


def test_serials_stay_text_in_spreadsheets(run, write, tmp_path):
    table = write("t.csv", long_table(ODD))
    for name in ("p.csv", "p.xlsx"):
        run("match", "prg22-9-10", table, "--out", tmp_path / name)
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["Pick list"][2][:2]] == [
        ("=1+1", "s"),
        ("007", "s"),
    ]
    assert "regrind" in book["Leftovers"]["D2"].value
    [pair] = csv.DictReader((tmp_path / "p.csv").read_text("utf-8-sig").splitlines())
    assert (pair["inner"], float(pair["gap_min"])) == ("'=1+1", pytest.approx(0.04471, abs=1e-5))
    assert "rework" in (tmp_path / "p-leftovers.csv").read_text("utf-8-sig")


def test_the_pick_lists_barcodes_scan(run, write, tmp_path, program):
    table = write(
        "t.csv", long_table({("I-2026-000123", "inner"): [0] * 9, ("007", "outer"): [0] * 10})
    )
    run("match", "prg22-9-10", table, "--pdf", tmp_path / "p.pdf")
    subprocess.run(
        [
            program("pdftoppm"),
            "-r",
            "200",
            "-png",
            "-singlefile",
            tmp_path / "p.pdf",
            tmp_path / "p",
        ],
        check=True,
    )
    scanned = subprocess.run(
        [program("zbarimg"), "-q", "--raw", "--nodbus", tmp_path / "p.png"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert sorted(scanned.stdout.split()) == ["007", "I-2026-000123"]


def test_groups_print_their_labels(run, write, tmp_path):
    found = run.json(
        "groups", "prg22-9-10", LOT, "--pdf", tmp_path / "g.pdf", "--out", tmp_path / "g.xlsx"
    )
    low, high = found["groups"][0]["inner"]["limits"]
    assert f"П {low:.4f} … {high:.4f}" in "\n".join(pages(tmp_path / "g.pdf"))
    assert found["yields"]["random"] < found["yields"]["grouped"] <= found["yields"]["one_to_one"]
    assert len(run.json("groups", write("d.toml", PRG_9.toml()), "--standard")["groups"]) == 9


def test_the_first_page_starts_with_the_conclusion_and_the_rotors_that_need_action(run, tmp_path):
    fields = ("--company", "Plant 1", "--customer-order", "PO-88", "--report-number", "QR-5")
    assert "Add --pdf" in run.refusal("inspect", "prg22-9-10", LOT, *fields)
    found = run.json("inspect", "prg22-9-10", LOT, *fields, "--pdf", tmp_path / "r.pdf")
    failed = [part["serial"] for part in found["parts"] if part["verdict"] != "accept"]
    first = pages(tmp_path / "r.pdf")[0]
    wanted = ["Plant 1", "QR-5", "PO-88", f"Need action: {len(failed)}.", *failed, "Decision rule"]
    places = [first.index(text) for text in wanted]
    assert places == sorted(places)
