"""The reference images and point files, each with the result that it must give."""

import json
from pathlib import Path

import pytest
from pytest import approx

from gauges.camera.calibration import Calibration
from gauges.camera.masters import with_masters
from gauges.files.source import read_source
from rotorqc.design_file import load_design

ANSWERS = Path(__file__).resolve().parents[3] / "shared/cases/outlines/answers.json"
FILES = [entry["file"] for entry in json.loads(ANSWERS.read_text())] if ANSWERS.exists() else [""]
# What the reasons or the refusal must name. The flaws were made on tooth 1.
CAUSES = {
    "oversize_clipped_254.png": "clipped at the level 254",
    "undersize_dull_flank.png": "flank is dull",
    "good_shadow.png": "shadow",
    "good_20mm_off_axis.png": "perspective",
    "chip_1mm.png": "on tooth 1, 3.8 mm",
    "tip_broken_1mm.png": "on tooth 1, 0.0 mm",
    "lump_0.5mm.png": "on tooth 1, 3.8 mm",
    "burr_40um_1.2mm.png": "on tooth 1, 6.8 mm",
    "lump_0.5mm_points.csv": "on tooth 1, 3.8 mm",
    "burr_20um_points.csv": "on tooth 1, 6.8 mm",
    "taper_3_heights.csv": "taper of 92.9 µm",
}


@pytest.fixture(scope="module")
def cases(shared):
    return shared / "cases/outlines"


@pytest.fixture(scope="module")
def camera(cases, tmp_path_factory):
    masters = [read_source(cases / f"master_{rotor}.png") for rotor in ("inner", "outer")]
    scale = Calibration.of_pixel_size(0.05, 2e-5)
    calibration, warnings = with_masters(scale, load_design(cases / "design.toml"), masters)
    assert not warnings
    path = tmp_path_factory.mktemp("camera") / "camera.json"
    path.write_bytes(calibration.to_json())
    return path


@pytest.mark.parametrize("name", FILES)
def test_the_answers(run, cases, camera, name):
    [answer] = [entry for entry in json.loads(ANSWERS.read_text()) if entry["file"] == name]
    options = ("--calibration", camera) if name.endswith(".png") else ("--cmm-uncertainty", 0.002)
    command = ("inspect", cases / "design.toml", cases / name, *options)
    if "clipped" in name:
        assert CAUSES[name] in run.refusal(*command)
        return
    [part] = run.json(*command)["parts"]
    error = max(
        abs(part["pi_min"] - answer["true_pi"][0]), abs(part["pi_max"] - answer["true_pi"][1])
    )
    assert CAUSES.get(name, "") in " ".join(part["reasons"] + part["notes"])
    assert {
        "accept": part["verdict"] == "accept" and error <= part["uncertainty"],
        "measure": error <= 0.003,
        "honest": error <= part["uncertainty"],
        "withhold": part["verdict"] != "accept",
    }[answer["must"]]
    if name.startswith("good_"):
        assert part["verdict"] in ("accept", "uncertain")
    if name.startswith(("chip", "tip_broken")):
        assert part["verdict"] == "reject"
        assert part["outline"]["profile_deviation"][0] == approx(-1, abs=0.02)


def test_the_assembled_pair(run, cases, camera):
    files = cases / "design.toml", cases / "assembled_pair.png"
    assert "assembled pair" in run.refusal("inspect", *files, "--calibration", camera)


def test_the_one_piece_outer_rotor(run, cases):
    found = run.json("identify", cases / "one_piece_outer.png", "--pixel-size", 0.05)
    assert (found["rotor"], found["pitch_radius"], found["roller_radius"]) == (
        "outer",
        approx(39.49, abs=0.002),
        approx(7, abs=0.002),
    )


def test_a_ring_under_an_ordinary_lens_is_not_sent_to_rework(run, cases, camera):
    files = cases / "design.toml", cases / "good_outer_8mm_lens500.png"
    [part] = run.json("inspect", *files, "--calibration", camera)["parts"]
    assert part["verdict"] == "uncertain"
    assert "perspective" in part["reasons"][0]
    assert part["pi_min"] == approx(65.7857 - 1.28, abs=0.01)


def test_inspect_names_the_options_that_do_not_apply_to_an_image(run, cases, camera):
    command = "inspect", cases / "design.toml", cases / "master_inner.png", "--calibration", camera
    assert "no effect" not in run(*command).output
    assert (
        "input: --unit, --probe-radius"
        in run(*command, "--unit", "in", "--probe-radius", "1").output
    )
