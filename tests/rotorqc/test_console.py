"""Output in the code pages of Windows: Western, Cyrillic, and their DOS forms."""

import io
import json
import sys

import pytest

from reports.document.content import Document, Table
from reports.render.console import prepare_streams
from reports.render.terminal import show, show_json


@pytest.fixture
def printed(monkeypatch):
    def printed(encoding, action):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            action()
        stream.flush()
        return stream.buffer.getvalue().decode(encoding)

    return printed


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "ΔП, П: −3 ± 2 µm, σ ≤ 1"),
        ("cp1251", "DeltaП, П: -3 ± 2 µm, sigma <= 1"),
        ("cp866", "DeltaП, П: -3 +/- 2 um, sigma <= 1"),
        ("cp1252", "DeltaPi, Pi: -3 ± 2 µm, sigma <= 1"),
        ("cp437", "DeltaPi, Pi: -3 ± 2 µm, σ ≤ 1"),
    ],
)
def test_signs_that_the_console_lacks_are_spelled_out(printed, encoding, expected):
    def action():
        prepare_streams()
        print("ΔП, П: −3 ± 2 µm, σ ≤ 1", end="")

    assert printed(encoding, action) == expected


@pytest.mark.parametrize("encoding", ["cp866", "cp1252"])
def test_columns_stay_in_line_and_serials_stay_different(printed, encoding):
    serials = ["П-1", "Pi-1", "І-1", "I-1", "Ї-1", "?-1"]
    table = Table(["Serial", "σ, µm"], [[serial, "−1"] for serial in serials], "lr")
    lines = printed(encoding, lambda: show(Document("Lot", "", [table]))).splitlines()[2:]
    assert len(set(lines)) == 1 + len(serials)
    assert len({len(line) for line in lines}) == 1


@pytest.mark.parametrize(("platform", "encoding"), [("linux", "cp1251"), ("win32", "utf-8")])
def test_json_survives_a_reader_that_assumes_another_code_page(
    printed, monkeypatch, platform, encoding
):
    result = {"serial": "Ї-1", "note": "П − 3 µm"}

    def action():
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", platform)
            show_json(result)

    assert json.loads(printed(encoding, action).encode(encoding).decode("cp866")) == result
