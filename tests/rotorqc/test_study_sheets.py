"""The studies read the same values from each layout, and apply or refuse each option."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from tests.synthetic.sheets import as_csv, as_xlsx

_RANDOM = np.random.default_rng(5)
# µm, by part, operator and trial; and by subgroup and place in it.
RR = (_RANDOM.normal(0, 12, (10, 1, 1)) + _RANDOM.normal(0, 0.8, (10, 3, 3))).round(1)
SPC = (_RANDOM.normal(0, 2, (20, 1)) + _RANDOM.normal(0, 3, (20, 5))).round(1)
REPEATABILITY = np.sqrt(RR.var(axis=2, ddof=1).mean())
SIGMA = np.ptp(SPC, axis=1).mean() / 2.3259
PARTS, NAMES = range(10), list(enumerate("ABC"))


def aiag_form():
    rows = [["Gage R&R data sheet"], ["Appraiser/Trial #", "PART", *[""] * 9, "AVERAGE"]]
    rows.append(["", *range(1, 11)])
    for o, name in NAMES:
        rows += [[f"{name} {t + 1}" if t == 0 else t + 1, *RR[:, o, t], 1.5] for t in range(3)]
        rows.append(["Average", *RR[:, o].mean(axis=1).round(2), 1.5])
        rows.append(["Range", *np.ptp(RR[:, o], axis=1).round(1), 1.2])
    return [*rows, ["Part Average", *RR.mean(axis=(1, 2)).round(2)]]


RR_LAYOUTS = {
    "the AIAG form": aiag_form(),
    "operators over trials": [
        ["Деталь", *[text for _, name in NAMES for text in (f"Оператор {name}", "", "", "")]],
        ["", *["Спроба 1", "Спроба 2", "Спроба 3", "Розмах"] * 3],
        *([p + 1, *[x for row in RR[p] for x in (*row, round(np.ptp(row), 1))]] for p in PARTS),
    ],
    "names over numbers": [
        ["", *[text for name in ("Day", "Night", "Lab") for text in (f"{name}-crew", "", "")]],
        ["Part", *[1, 2, 3] * 3],
        *([p + 1, *RR[p].ravel()] for p in PARTS),
    ],
    "A1, A2, B1": [
        ["Part", *[f"{name}{t}" for _, name in NAMES for t in (1, 2, 3)]],
        *([f"P{p}", *RR[p].ravel()] for p in PARTS),
    ],
    "a column for each operator": [
        ["Part", "Trial", "Op A", "Op B", "Op C"],
        *([p + 1 if t == 0 else "", t + 1, *RR[p, :, t]] for p in PARTS for t in range(3)),
    ],
    "a table for each operator": [
        row
        for o, name in NAMES
        for row in (
            [f"Оператор: {name}"],
            ["№ детали", "Замер 1", "Замер 2", "Замер 3"],
            *([p + 1, *RR[p, o]] for p in PARTS),
            [""],
        )
    ],
    "parts in columns, with words": [
        ["Operator", "Run", *[f"Part {p + 1}" for p in PARTS]],
        *([name, t + 1, *RR[:, o, t]] for o, name in NAMES for t in range(3)),
    ],
    "an operator named Max": [
        ["part", "operator", "value"],
        *([p + 1, ("Ann", "Max", "QC")[o], value] for (p, o, _), value in np.ndenumerate(RR)),
    ],
    "means in an unknown word": [
        ["part", "operator", "trial", "value"],
        *(
            [p + 1, name, trial, value]
            for p in PARTS
            for o, name in NAMES
            for trial, value in (*enumerate(RR[p, o], 1), ("MW", RR[p, o].mean().round(2)))
        ),
    ],
}
SPC_LAYOUTS = {
    "a column for each subgroup": [
        ["Subgroup", *range(1, 21)],
        *([f"x{n + 1}", *SPC[:, n]] for n in range(5)),
        ["X̄", *SPC.mean(axis=1).round(2)],
        ["R", *np.ptp(SPC, axis=1).round(1)],
    ],
    "the same with bare numbers": [
        ["Вибірка", *range(1, 21)],
        *([n + 1, *SPC[:, n]] for n in range(5)),
    ],
    "dates for names": [
        ["Дата", "Час", "X1", "X2", "X3", "X4", "X5", "Xср", "R"],
        *(
            [
                f"{2 + n // 4:02}.03.2026",
                f"{8 + n % 4}:00",
                *row,
                row.mean().round(2),
                round(np.ptp(row), 1),
            ]
            for n, row in enumerate(SPC)
        ),
    ],
    "numbers that start again": [
        ["Subgroup", "Sample 1", "Sample 2", "Sample 3", "Sample 4", "Sample 5"],
        *([n % 5 + 1, *row] for n, row in enumerate(SPC)),
    ],
    "each shift from 1, with no date": [
        ["subgroup", "value"],
        *([n % 4 + 1, value] for n, row in enumerate(SPC) for value in row),
    ],
    "sorted by trial": [
        ["subgroup", "trial", "value"],
        *([n + 1, t + 1, SPC[n, t]] for t in range(5) for n in range(20)),
    ],
    "named once": [
        ["Підгрупа", "Значення"],
        *([n + 1 if t == 0 else "", SPC[n, t]] for n in range(20) for t in range(5)),
    ],
}


@pytest.fixture
def files(write):
    def files(rows):
        rows = [list(map(str, row)) for row in rows]
        return [write(s.name, s.data) for s in (as_csv(rows), as_xlsx({"S": rows}))]

    return files


@pytest.mark.parametrize("rows", RR_LAYOUTS.values(), ids=RR_LAYOUTS)
def test_an_rr_layout(run, files, rows):
    for file in files(rows):
        found = run.json("study", "rr", file, "--pool-above", 1)
        assert found["repeatability"] == approx(REPEATABILITY)
        assert found["part_variation"] == approx(RR.mean(axis=(1, 2)).std(ddof=1), rel=2e-3)


@pytest.mark.parametrize("rows", SPC_LAYOUTS.values(), ids=SPC_LAYOUTS)
def test_a_chart_layout(run, files, rows):
    for file in files(rows):
        found = run.json("study", "spc", file)
        assert (found["sigma"], found["centre"]) == approx((SIGMA, SPC.mean()), rel=1e-4)


VALUES = SPC[:6].ravel()
TYPE_1_LAYOUTS = {
    "two columns of a form": [
        ["Type 1 study, µm"],
        ["No", "Value", "", "No", "Value"],
        *([n + 1, VALUES[n], "", n + 16, VALUES[n + 15]] for n in range(15)),
    ],
    "an unlabelled mean": [
        ["No", "Reading (µm)"],
        *enumerate(VALUES, 1),
        ["", VALUES.mean().round(2)],
    ],
    "one column, and a mean set apart": [
        ["value, um"],
        *zip(VALUES),
        [""],
        [VALUES.mean().round(3)],
    ],
    "labels after the figures": [
        ["Результат, мкм", "Примітка"],
        *zip(VALUES),
        [VALUES.mean().round(2), "середнє"],
        [VALUES.max(), "максимум"],
    ],
}


@pytest.mark.parametrize("rows", TYPE_1_LAYOUTS.values(), ids=TYPE_1_LAYOUTS)
def test_a_type_1_layout(run, files, rows):
    for file in files(rows):
        found = run.json("study", "type1", file, "--reference", 0, "--tolerance", 0.08)
        assert (found["count"], found["deviation"]) == (30, approx(VALUES.std(ddof=1) / 1000))


def test_one_column_may_have_decimal_commas(run, write):
    text = "Value\n" + "\n".join(str(value).replace(".", ",") for value in VALUES)
    assert run.json("study", "spc", write("v.csv", text))["centre"] == approx(VALUES.mean())


def test_linearity_in_rows_or_columns(run, files):
    references = np.array([2, 4, 6, 8, 10])
    values = (references * 0.9 + SPC[:12] / 10).round(2)
    slope = np.polyfit(np.tile(references, 12), (values - references).ravel(), 1)[0]
    turned = [["Reference", *references], *([n + 1, *row] for n, row in enumerate(values))]
    for rows in (turned, list(zip(*turned, strict=True))):
        assert run.json("study", "linearity", files(rows)[0])["slope"] == approx(slope)


def test_rows_and_columns_that_could_mean_two_things_are_refused(run, files):
    within = [["Sample", "value"], *([t + 1, SPC[n, t]] for n in range(20) for t in range(5))]
    assert "'Sample' may count" in run.refusal("study", "spc", files(within)[0])
    odd = [["No", "value"], *enumerate(VALUES, 1), ["Cible", 77]]
    assert "line 32: this row may be a summary" in run.refusal("study", "spc", files(odd)[0])


def test_lot_rotor_and_unit_are_applied_or_refused(run, files):
    rows = [["lot", "rotor", "value"]]
    rows += [[f"L{n % 2}", "inner" if n < 20 else "outer", x] for n, x in enumerate(VALUES)]
    file = files(rows)[0]
    found = run.json("study", "spc", file, "--lot", "L1", "--rotor", "inner", "--unit", "in")
    assert found["centre"] == approx(25.4 * VALUES[1:20:2].mean())
    assert "--rotor" in run.refusal("study", "spc", file)
    assert "L0, L1" in run.refusal("study", "spc", file, "--lot", "L7")
    bare = files([["value, mm"], *zip(VALUES)])[0]
    for option in ("--lot L1", "--rotor inner", "--unit um", "--gamma 2", "--sheet S1"):
        name, value = option.split()
        assert name.lstrip("-") in run.refusal("study", "spc", bare, name, value)
    assert "--design" in run.refusal(
        "study", "repeats", bare, "--error", 1, "--design", "prg22-9-10"
    )
    assert "FILE" in run.refusal("study", "repeats", bare, "--error", 1, "--deviation", 1)


def test_the_design_gets_a_repeatability_in_mm(run, files, plain_design, tmp_path):
    fed = tmp_path / "fed.toml"
    options = ("--reference", 0, "--tolerance", 1, "--design", plain_design, "--rotor", "inner")
    command = ("study", "type1", *options, "--write-design", fed)
    assert "--unit um" in run.refusal(*command, files([["value"], *zip(VALUES)])[0])
    assert "in bar" in run.refusal(*command, files([["value [bar]"], *zip(VALUES / 1e3)])[0])
    assert not fed.exists()
    run(*command, "--unit", "in", files([["value"], *zip(VALUES / 25400)])[0])
    stored = tomllib.loads(fed.read_text("utf-8"))["gauge"]["inner"]["repeatability"]
    assert stored == approx(VALUES.std(ddof=1) / 1000, rel=5e-3)
