from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import samples
from gauges.dfq.reading import read_dfq
from gauges.files.source import Source, read_source
from metrology.errors import InputError
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.design_file import load_design

SMALL = (
    "K0100 2\r\nK1001/1 Деталь\r\nK2142/0 mm\r\nK2001/1 A\r\nK2001/2 "
    "B\r\n1,5\x140\x1402.03.2026/07:00:00\x14\x14#L1\x0f0\x14255\r\nK0014/0 007\r\n"
)


@pytest.mark.parametrize(
    ("name", "parts", "values", "last"),
    [
        ("testmeasures", 1, 10, 249.34),
        ("basicDfq_singlePart_threeCharacteristics", 1, 9, 4.8),
        ("basicDfq_threeParts_differentNumberOfCharacteristics", 3, 26, 7.8),
    ],
)
def test_the_samples_read_whole(shared, name, parts, values, last):
    found = list(read_dfq(read_source(shared / "data/dfq" / f"{name}.dfq")).values())
    assert len({c.part["K1001"] for c in found}) == parts
    assert sum(len(c.values) for c in found) == values
    assert found[-1].values[-1].value == last
    assert found[0].values[1].time in (
        datetime(2013, 1, 2, 15, 18, 31),
        datetime(2002, 5, 17, 5, 54, 58),
    )


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
def test_shared_fields_compact_lines_and_empty_values(encoding):
    first, second = read_dfq(Source("a.dfq", SMALL.encode(encoding))).values()
    [value] = first.values
    assert (value.value, value.time, value.batch, value.serial) == (
        1.5,
        datetime(2026, 3, 2, 7),
        "L1",
        "007",
    )
    assert (second.values[0].value, second.fields["K2142"], second.part["K1001"]) == (
        None,
        "mm",
        "Деталь",
    )


@given(st.integers(0, len(SMALL)), st.text("K0123/ \n\x0f\x14x", max_size=8))
def test_damaged_files_are_read_or_refused(at, junk):
    try:
        assert len(read_dfq(Source("a.dfq", (SMALL[:at] + junk + SMALL[at:]).encode()))) >= 2
    except InputError as error:
        assert str(error).startswith("a.dfq")


def test_an_independent_reader_reads_ours(run, tmp_path):
    import aqdefreader

    path = tmp_path / "lot.dfq"
    parts = run.json("inspect", "prg22-9-10", samples.FOLDER / "readings/lot.csv", "--out", path)[
        "parts"
    ]
    inner, outer = aqdefreader.read_dfq_file(str(path)).get_parts()
    for read, rotor, count in ((inner, "inner", 9), (outer, "outer", 10)):
        characteristics = read.get_characteristics()
        assert len(characteristics) == count + 1
        assert [float(m.value) for m in characteristics[0].get_measurements()] == approx(
            [p["pi"][0] for p in parts if p["rotor"] == rotor], abs=1e-6
        )
    found = run.json("study", "spc", path, "--column", 10)
    assert found["centre"] == approx(sum(p["form_error"] for p in parts[:40]) / 40, abs=1e-6)
    assert (found["cp"], found["cpk"] > 0) == (None, True)
    assert (
        len(run.json("study", "dfq", path, "--out", tmp_path / "v.xlsx")["characteristics"]) == 21
    )


def one_characteristic(*lines):
    return "\r\n".join(("K0100 1", "K1001 P", "K2001/1 1", *lines)).encode()


def first_of(*lines):
    return read_dfq(Source("a.dfq", one_characteristic(*lines)))[1]


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("9.5.18/10:05", 0),
        ("18-05-09/10:05:59", 59),
        ("5/9/2018/10:05", 0),
        ("09.05.2018/10:5:59", 59),
    ],
)
def test_each_way_to_write_a_time(text, second):
    [value] = first_of("K0001/1 1", f"K0004/1 {text}").values
    assert value.time == datetime(2018, 5, 9, 10, 5, second)


@pytest.mark.parametrize(
    ("lines", "limits"),
    [
        (["K2101/1 10", "K2112/1 -0.1", "K2113/1 0.3"], (9.9, 10.3)),
        (["K2110/1 0", "K2111/1 5", "K2120/1 0"], (None, 5)),
        (["K2110/1 1", "K2111/1 0", "K2120/1 1", "K2121/1 0"], (1, None)),
    ],
)
def test_limits_from_allowances_and_kinds(lines, limits):
    found = first_of(*lines)
    assert (found.limit(upper=False), found.limit(upper=True)) == limits


@pytest.mark.parametrize("kind", [1, 5, 6])
def test_counted_characteristics_have_their_own_layout(kind):
    [value] = first_of(f"K2004/1 {kind}", "50000\x143\x140\x140\x1402.03.2026/07:00:00").values
    assert (value.value, value.time) == (3, datetime(2026, 3, 2, 7))


def test_an_invalid_value_is_counted_and_moves_no_subgroup(run, write):
    values = [1, 2, 4, 11, 99, 13, 21, 22, 24]
    lines = [f"{value}\x14{2 if value == 99 else 0}" for value in values]
    found = run.json("study", "spc", write("a.txt", one_characteristic("K8500/1 3", *lines)))
    assert found["centre"] == approx((sum(values) - 99) / 8)
    assert found["sigma"] < 2
    assert "1 value is marked as not valid" in " ".join(found["warnings"])


def test_the_unit_converts_the_limits_too(run, write):
    file = write("a.dfq", one_characteristic("K2110/1 -40", "K2111/1 40", "K2142/1 um", *"135"))
    found = run.json("study", "spc", file)
    assert (found["centre"], found["pp"]) == approx((0.003, 80 / 12))
    assert "against --unit" in run.refusal("study", "spc", file, "--unit", "in")


def test_an_rr_study_by_its_counts_or_its_addresses(run, write):
    random = np.random.default_rng(0)
    values = random.normal(0, 5, 4) + random.normal(0, 0.1, (2, 3, 4))  # operator, trial, part
    counts = ("K2205/1 4", "K2220/1 2", "K2221/1 3")
    addressed = [
        f"K0001/1/0/{p + 1}/{t + 1}/{o + 1} {x}" for (p, t, o), x in np.ndenumerate(values.T)
    ]
    for lines in (map(str, values.ravel()), addressed):
        file = write("a.dfq", one_characteristic(*counts, *lines))
        found = run.json("study", "rr", file, "--pool-above", 1)
        assert found["repeatability"] == approx(np.sqrt(values.var(axis=1, ddof=1).mean()))
    file = write("a.dfq", one_characteristic(*counts, *map(str, values.T.ravel())))
    assert "not in the order" in run.refusal("study", "rr", file)


def test_inspect_reads_the_two_file_form_of_another_program(run, write):
    names = "".join(f"K2001/{n} {n}\nK2002/{n} Tooth {n}\n" for n in range(1, 10))
    keys = write("a.dfd", f"K0100 9\nK1001 Inner rotor\nK2142/0 um\n{names}")
    assert "a.dfx is missing" in run.refusal("inspect", "prg22-9-10", keys)
    values = write("a.dfx", "\x0f".join(["-70"] * 9) + "\nK0014/0 A1\n")
    for files in ([keys], [values], [keys, values]):
        [part] = run.json("inspect", "prg22-9-10", *files)["parts"]
        assert (part["serial"], part["verdict"]) == ("A1", "reject")
    upload = Source(str(keys), keys.read_bytes())  # must not reach for the server's own files
    assert "missing" in read_lot(load_design("prg22-9-10"), [upload], Settings()).refused[0]
