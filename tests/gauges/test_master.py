"""`rotorqc master`, on made scans whose П is known."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from pypdf import PdfReader
from pytest import approx

from metrology.errors import InputError
from metrology.outline.master import Check
from rotorqc.commands.master import master
from tests.synthetic import rotors as made
from tests.synthetic.rotors import PRG_9

HEIGHTS = (3, 10, 17)


def scan(rotor, parts, heights=HEIGHTS, turn_deg=0.0, standoff=0.0):
    """+X lies through the middle of position 1, and is then turned."""
    turn = np.exp(1j * np.radians(turn_deg - (0 if rotor == "inner" else 18)))
    rows = [
        f"{p.real:.6f},{p.imag:.6f},{z}\n"
        for z, part in zip(heights, parts, strict=True)
        for p in made.outline(PRG_9, rotor, part, 120, standoff) * turn
    ]
    return "x,y,z\n" + "".join(rows)


def with_layer(part, layer):
    return replace(part, radii=part.radii + layer)


@pytest.fixture
def certify(write):
    def certify(text, *more, uncertainty="0.0005"):
        arguments = ["prg22-9-10", write("M-1.csv", text), "--cmm-uncertainty", uncertainty, *more]
        result = CliRunner().invoke(
            master, [*map(str, arguments), "--json"], catch_exceptions=False
        )
        return json.loads(result.stdout)

    return certify


@pytest.mark.parametrize("rotor", ["inner", "outer"])
@pytest.mark.parametrize("position", [0, 3])
def test_master_pi_is_that_of_the_marked_position_at_the_middle_height(certify, rotor, position):
    part = made.made(PRG_9, rotor, np.random.default_rng(3), 0.0004)
    parts = [with_layer(part, layer) for layer in (0.0001, 0, 0.0002)]
    turn = 1 - 360 * position / len(part.radii)
    found = certify(scan(rotor, parts, turn_deg=turn))
    truth = [made.true_pi(PRG_9, rotor, one)[position] for one in parts]
    assert found["pi"] == approx(truth, abs=3e-5)
    assert found["master_pi"] == approx(truth[1], abs=3e-5)
    assert found["master_uncertainty"] == approx(0.0005, abs=2e-5)
    assert (found["rotor"], found["verdict"]) == (rotor, "accept")


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("layers", "verdict"),
    [
        ((-0.00025, 0, 0.00025), "accept"),  # П moves by 1.9 µm, and the sheet allows 2.7
        ((-0.00035, 0, 0.00035), "uncertain"),
        ((-0.00045, 0, 0.00045), "reject"),
        ((0.0014,) * 3, "accept"),
        ((0.002,) * 3, "uncertain"),
        ((0.0026,) * 3, "reject"),
    ],
)
def test_taper_and_profile_are_judged_with_a_guard_band(certify, layers, verdict, sign):
    parts = [with_layer(made.made(PRG_9, "inner"), sign * layer) for layer in layers]
    assert certify(scan("inner", parts))["verdict"] == verdict


def test_a_check_turns_exactly_at_its_guard_band():
    verdicts = [Check(value, 0.5, 2).verdict for value in (1.5, 1.501, 2.5, 2.501)]
    assert verdicts == ["accept", "uncertain", "uncertain", "reject"]


def test_a_damaged_master_gets_no_pi(certify):
    header, *rows = scan("inner", [made.made(PRG_9, "inner")] * 3).splitlines()
    points = np.array([row.split(",") for row in rows], dtype=float)
    points[:, 0] += 0.3 * np.clip(1 - np.hypot(points[:, 0] - 35.77, points[:, 1]) / 1.5, 0, 1)
    found = certify("\n".join([header, *(",".join(map(str, row)) for row in points)]))
    assert (found["master_pi"], found["verdict"]) == (None, "reject")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"heights": (3, 10.3, 17)}, "heights z = 3; 10; 17"),
        ({"heights": (-17, -10, -3)}, "heights z = 3; 10; 17"),
        ({"heights": (10,)}, "heights z = 3; 10; 17"),
        ({"turn_deg": 3}, "position 1 is not known"),
        ({"turn_deg": -3}, "position 1 is not known"),
    ],
)
def test_a_scan_that_does_not_follow_the_procedure_is_refused(certify, changes, cause):
    parts = [made.made(PRG_9, "inner")] * len(changes.get("heights", HEIGHTS))
    with pytest.raises(InputError, match=f"M-1.csv: .*{cause}"):
        certify(scan("inner", parts, **changes))


def test_the_certificate_prints_the_lines_for_the_design(certify, tmp_path):
    text = scan("inner", [made.made(PRG_9, "inner")] * 3, standoff=0.5)
    certify(text, "--probe-radius", 0.5, "--pdf", tmp_path / "master.pdf")
    [page] = PdfReader(tmp_path / "master.pdf").pages
    assert "master_pi = 65.7400" in page.extract_text()
    assert "The master meets its drawing" in page.extract_text()
