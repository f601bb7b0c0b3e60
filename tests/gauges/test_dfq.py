from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import samples
from gauges.dfq.reading import read_dfq
from gauges.files import Source, read_source
from metrology.errors import InputError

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
