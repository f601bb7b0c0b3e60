"""What a flaw means for its rotor, on both sides of every limit in docs/outlines.md.

The window is 0.02 … 0.07, so a hollow is gross from 0.14 and doubtful from 0.025. The rollers'
radius is 7, so a root may be broken from 0.49.
"""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from gauges.cmm.figures import Outlines
from gauges.cmm.surveyed import measure_outlines
from gauges.files.source import Source
from metrology.measurement.verdict import judge
from metrology.outline.condition import condition_of
from metrology.outline.flaws import Flaw
from metrology.outline.nominal_shape import NominalShape
from tests.synthetic.hard_images import Bench
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9, PRG_15

STEP = 1e-6
DESIGN = design_of(PRG_9.toml())
WORDS = {
    "damaged": "the rotor is damaged",
    "deep": "no profile_max",
    "shallow": "hollows count",
    "single": "one point lies deep",
    "narrow": "too narrow",
    "raised": "raised on a working surface:",
    "left out": "left out of П",
    "unseen": "was not seen",
    "not scanned": "has no points",
    "broken": "may be broken out",
    "root": "was not judged",
}


def flaw(size, kind="hollow", tooth=0, chord=2.0, **more):
    return Flaw(kind, tooth, (chord, chord), 0j, size, **more)


def condition(*flaws, profile_max=None, uncertainty=0.0, rotor="inner"):
    limits = replace(DESIGN.inner.limits, profile_max=profile_max)
    design = replace(DESIGN, inner=replace(DESIGN.inner, limits=limits))
    survey = SimpleNamespace(form=NominalShape(design.rotors, rotor), flaws=flaws)
    return condition_of(survey, design, uncertainty)


def outcome(one, **settings):
    """What the only sentence about a flaw does, and which of the WORDS it has."""
    result = condition(one, **settings)
    sentences = {"reject": [result.damage], "hold": result.doubts, "note": result.notes}
    [(effect, text)] = [(key, text) for key, some in sentences.items() for text in some if text]
    [name] = [name for name, words in WORDS.items() if words in text]
    return effect, name


@pytest.mark.parametrize("uncertainty", [0, 0.01])
@pytest.mark.parametrize(
    ("profile_max", "gross", "below"),
    [
        (None, 0.14, ("hold", "deep")),
        (0.1, 0.14, ("note", "shallow")),
        (0.2, 0.2, ("note", "shallow")),
    ],
)
def test_damage_is_gross_only_beyond_its_guard_band(profile_max, gross, below, uncertainty):
    settings = {"profile_max": profile_max, "uncertainty": uncertainty}
    assert outcome(flaw(gross + uncertainty), **settings) == below
    assert outcome(flaw(gross + uncertainty + STEP), **settings) == ("reject", "damaged")


@pytest.mark.parametrize(
    ("one", "effect", "name"),
    [
        (flaw(0.025 - STEP), "note", "shallow"),
        (flaw(0.025 + STEP), "hold", "deep"),
        (flaw(0.14, repeated=True), "note", "shallow"),
        (flaw(0.14 + STEP, repeated=True), "reject", "damaged"),
        (flaw(0.02, single=True), "note", "shallow"),
        (flaw(0.14, single=True), "hold", "deep"),
        (flaw(0.14 + STEP, single=True), "hold", "single"),
        (flaw(0.005, resolved=False), "hold", "narrow"),
        (flaw(0.14, resolved=False), "hold", "narrow"),
        (flaw(0.14 + STEP, resolved=False), "reject", "damaged"),
        (flaw(0.005, "raised"), "hold", "raised"),
        (flaw(1.0, "raised"), "hold", "raised"),
        (flaw(0.005, "raised", left_out=True), "hold", "left out"),
        (flaw(1.0, "unseen"), "hold", "unseen"),
        (flaw(1.0, "unseen", repeated=True), "note", "not scanned"),
        (flaw(0.49 - STEP, working=False), "note", "root"),
        (flaw(0.49 + STEP, working=False), "hold", "broken"),
        (flaw(1.0, "raised", working=False), "note", "root"),
    ],
)
def test_each_kind_of_flaw(one, effect, name):
    assert outcome(one) == (effect, name)


def test_only_the_profile_limit_of_the_rotors_own_kind_counts():
    assert outcome(flaw(0.15), profile_max=0.2, rotor="outer") == ("reject", "damaged")


def test_the_three_largest_places_are_named():
    flaws = [flaw(0.2 + tooth / 100, tooth=tooth) for tooth in range(4)]
    three, four = condition(*flaws[:3]).damage, condition(*flaws).damage
    assert three.endswith("200 µm on tooth 1, 2.0 mm from its tip")
    assert four.endswith("210 µm on tooth 2, 2.0 mm from its tip and 1 more")


@pytest.mark.parametrize(
    ("rotor", "seat_chord", "on_flank", "in_root"),
    [
        ("inner", 12 * np.sin(1.2188 / 2), "on tooth 1", "in the root beside tooth 1"),
        ("outer", 14 * np.sin((1.2188 - np.pi / 10) / 2), "on roller 1", "beside roller 1"),
    ],
)
@pytest.mark.parametrize("side", [1, -1])
def test_the_root_starts_past_the_zone_of_the_seat(rotor, seat_chord, on_flank, in_root, side):
    for part, words in ((1.16, on_flank), (1.18, in_root)):
        assert words in condition(flaw(0.2, chord=side * part * seat_chord), rotor=rotor).damage


def verdict(sizes, depths, uncertainty=0.002):
    """Of a scan in which the first teeth have hollows of these depths, all at one place."""
    bench, design = Bench(sizes, "inner", 0), design_of(sizes.toml())
    points, pitch = bench.part()[0], np.exp(2j * np.pi / sizes.z1)
    for depth in depths:
        points = bench.dented(points, 3.0, 0.8, -depth) * pitch
    result = measure_outlines(Outlines([points], 1.0), design, None, 0, uncertainty)
    return judge(design, result.measurement(Source("a", b""), design)).verdict


@pytest.mark.parametrize(("depth", "expected"), [(0.155, "uncertain"), (0.165, "reject")])
def test_the_guard_band_of_damage_is_the_instruments_expanded_uncertainty(depth, expected):
    assert verdict(PRG_9, [depth], uncertainty=0.02) == expected


@pytest.mark.parametrize(
    ("sizes", "depths", "expected"),
    [
        (PRG_9, [0.06] * 3, "uncertain"),
        (PRG_9, [0.06] * 6, "uncertain"),
        (PRG_9, [0.06] * 7, "measured"),
        (PRG_15, [0.06] * 11, "uncertain"),
        (PRG_15, [0.06] * 12, "measured"),
        (PRG_9, [0.06] * 8 + [0.08], "measured"),
        (PRG_9, [0.06] * 8 + [0.09], "uncertain"),
        (PRG_9, [0.06] * 8 + [0.045], "measured"),
        (PRG_9, [0.06] * 8 + [0.04], "uncertain"),
    ],
)
def test_a_hollow_is_by_design_only_if_three_quarters_of_the_teeth_have_its_like(
    sizes, depths, expected
):
    assert verdict(sizes, depths) == expected
