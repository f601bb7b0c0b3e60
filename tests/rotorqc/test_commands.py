import doctest
import os
import re
import shlex
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

import rotorqc
import samples
from gauges.files.source import write_files
from metrology import message
from metrology.errors import InputError
from metrology.outline import fitting
from reports.toolroom import gauge
from rotorqc.design_file import bundled_designs, design_source, design_text, load_design
from tests.synthetic.parts import design_of, long_table
from tests.synthetic.rotors import PRG_9

ROOT = Path(__file__).parents[2]
LOT = samples.FOLDER / "readings" / "lot.csv"


def test_the_demo_and_the_manuals_examples_run(run, tmp_path, monkeypatch):
    """Every command in the docs that needs nothing but the demo's files."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gauge, "gauge_files", cache(gauge.gauge_files))  # drawn once, to save time
    assert run.json("demo", "--out", "demo")["rotors"] == 82
    for name in (
        "report.pdf",
        "pick-list.csv",
        "gauges/inner-gauge.dxf",
        "gauges/outer-gauge.dxf",
        "pictures/I-photo.annotated.png",
    ):
        assert (tmp_path / "demo" / name).stat().st_size > 500
    picked = (tmp_path / "demo" / "pick-list.csv").read_text("utf-8-sig")
    assert ("I-photo" in picked, "O-photo" in picked) == (True, True)
    assert len(PdfReader("demo/gauges/instruction.pdf").pages) == 1
    manual = "".join(
        path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    )
    commands = re.findall(r"^\$ rotorqc (.*)$", manual.replace("\\\n", ""), re.MULTILINE)
    assert len(commands) > 15
    for command in commands:
        run(*shlex.split(command))
    [example] = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(example, {}, "manual", None, 0)
    )
    assert (result.failed, result.attempted > 3) == (0, True)


def test_the_docstrings_examples_run():
    assert [doctest.testmod(module).failed for module in (message, fitting)] == [0, 0]


def test_the_public_interface_is_what_was_released():
    assert set(rotorqc.__all__) >= {
        "Design",
        "InputError",
        "Matching",
        "Pair",
        "Part",
        "Unmatched",
        "inspect",
        "load_design",
        "match",
    }
    with pytest.raises(rotorqc.InputError, match="no such file"):
        rotorqc.inspect(rotorqc.load_design("prg22-9-10"), "nothing.csv")


def test_help_imports_nothing_heavy():
    script = (
        "import sys, rotorqc.cli; print({'numpy', 'scipy', 'reportlab', 'flask', 'rich'} & "
        "set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).strip()
        == "set()"
    )


def test_a_console_without_cyrillic_gets_no_traceback():
    command = [sys.executable, "-m", "rotorqc", "inspect", "prg22-9-10", LOT]
    for more in ([], ["--json"]):
        assert b"I-001" in subprocess.check_output(
            command + more, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, cwd=ROOT
        )


def test_exit_statuses(run, write, plain_design):
    good = write("good.csv", long_table({("A", "inner"): [0] * 9}))
    run("inspect", "prg22-9-10", good, "--strict")
    run("inspect", "prg22-9-10", LOT, "--strict", status=1)
    assert "no guard band" in run("inspect", plain_design, good, "--budget", "--positions").stdout
    assert "bundled" in run.refusal("design", "prg22")
    assert "also in" in run.refusal(
        "match", "prg22-9-10", good, write("again.csv", long_table({("A", "inner"): [0.01] * 9}))
    )
    assert "one of the inputs" in run.refusal("match", "prg22-9-10", good, "--out", good)
    assert len(run.json("inspect", "prg22-9-10", good, good)["parts"]) == 1


def test_no_pick_list_is_written_from_part_of_the_stock(run, write, tmp_path):
    run.refusal(
        "match",
        "prg22-9-10",
        LOT,
        write("bad.csv", "serial,rotor,1\nX,inner,abc"),
        "--out",
        tmp_path / "p.xlsx",
    )
    assert not (tmp_path / "p.xlsx").exists()


def test_files_are_written_whole_or_not_at_all(write, tmp_path):
    old = write("old.pdf", "kept")
    with pytest.raises(InputError, match="cannot be written"):
        write_files({old: b"new", old / "impossible": b""})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("tooth_radius = 6.0", "tooth_radius = 5.0", "falls between the rollers"),
        ("teeth = 10", "teeth = 11", "one roller more"),
        ("roller_radius = 7.0", "roller_radius = 14", "rollers overlap"),
        ("pitch_radius = 29.77", "pitch_radius = 59.54", "diameter"),
        ("tooth_radius", "toth_radius", "Did you mean tooth_radius"),
        ("[gap]", "[gaps]", "Did you mean gap"),
        ("29.77", "29,77", "with a point"),
        ("29.77", "nan", "outside"),
        ("teeth = 9", "teeth = 9.5", "whole number"),
        ("min = 0.02", "min = 0.2", "not below"),
        ("teeth = 9", "teeth = 9\npi_min = 0.02", "not a deviation"),
        (
            "pitch_radius = 29.77\ntooth_radius = 6.0",
            'profile = "trochoid"\neccentricity = 3.7',
            "undercut",
        ),
        ("name =", "format = 2\nname =", "Upgrade"),
    ],
)
def test_bad_designs_are_refused_in_a_designers_words(run, write, old, new, cause):
    problem = run.refusal("design", write("bad.toml", PRG_9.toml().replace(old, new)))
    assert "bad.toml" in problem
    assert cause in problem


@given(st.sampled_from(bundled_designs()), st.data())
def test_any_value_in_a_design_is_taken_or_refused(name, data):
    lines = design_source(name).data.decode().splitlines()
    at = data.draw(st.sampled_from([n for n, line in enumerate(lines[:24]) if " = " in line]))
    value = data.draw(
        st.floats(0, 100).map(repr)
        | st.sampled_from(["true", '"x"', "[1]", "{}", "inf", "-1", "3", "1" * 400])
    )
    lines[at] = f"{lines[at].partition(' = ')[0]} = {value}"
    try:
        design = design_of("\n".join(lines))
    except InputError as error:
        assert str(error).startswith("design.toml")
    else:
        assert design.rotors.pi0 > 0
        assert all(abs(slope) < 1e4 for slope in design.rotors.slopes().values())


@pytest.mark.parametrize("name", bundled_designs())
def test_a_design_is_written_back_unchanged(name):
    assert design_of(design_text(load_design(name))) == load_design(name)
