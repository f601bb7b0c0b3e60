"""The sheets in ../shared/cases/sheets, whose answers come from an independent generator."""

import json
from pathlib import Path
from statistics import fmean

import pytest
from click.testing import CliRunner
from pytest import approx

from rotorqc.cli import cli

_ANSWERS = Path(__file__).resolve().parents[3] / "shared/cases/sheets/answers.json"
CASES = json.loads(_ANSWERS.read_text("utf-8")) if _ANSWERS.exists() else [{"file": "absent"}]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_shop_sheet_gives_its_known_answer(shared, case):
    path = str(shared / "cases/sheets" / case["file"])
    arguments = [path if word == "{}" else word for word in case["run"].split()]
    result = CliRunner().invoke(cli, [*arguments, "--json"], catch_exceptions=False)
    if result.exit_code == 2 and "or_refusal_naming" in case:
        assert case["or_refusal_naming"] in result.stderr.replace(path, "")
        return
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)
    for key, value in case.get("figures", {}).items():
        assert found[key] == approx(value, rel=4e-4)
    parts = {part["serial"]: part for part in found.get("parts", ())}
    assert parts.keys() == case.get("rotors", {}).keys()
    for serial, (verdict, mean) in case.get("rotors", {}).items():
        assert fmean(parts[serial]["pi"]) == approx(mean, abs=6e-5)
        assert verdict in (None, parts[serial]["verdict"])
    if "note_naming" in case:
        assert case["note_naming"] in " ".join(found["notes"]).replace(path, "")
