"""Images against a master: what is corrected, what widens U, and what is doubted."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from pytest import approx

from gauges.camera.calibration import Calibration, read_calibration
from gauges.camera.masters import with_masters
from gauges.files.source import Source
from metrology.errors import InputError
from metrology.measurement.verdict import judge
from rotorqc.actions.read_files.outlines import measure_outline_file
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic import hard_images, images
from tests.synthetic.hard_images import BRIGHT, DARK, Bench, master_image, to_srgb
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9

BENCH = Bench(PRG_9, "inner", 0.1, noise=1.0)
DESIGN = design_of(BENCH.toml())
SCALE = Calibration.of_pixel_size(BENCH.pixel, 2e-5)
OUTLINE = BENCH.part()[0]


def metal(outline=OUTLINE, seed=1, grown=0.0):
    return BENCH.metal(outline, np.random.default_rng(seed), grown)


def saved(light, suffix=".png"):
    return BENCH.saved(light, np.random.default_rng(2), suffix)


def calibrated(*masters):
    sources = [Source(f"m{n}.png", data) for n, data in enumerate(masters)]
    return read_calibration(Source("c", with_masters(SCALE, DESIGN, sources)[0].to_json()))


def inspected(data, calibration, **settings):
    settings = Settings(calibration=calibration, **settings)
    return judge(DESIGN, measure_outline_file(DESIGN, Source("a.png", data), settings)[0])


def error(part):
    return float(np.abs(np.array(part.measurement.pi) - BENCH.master_pi).max())


def said(part):
    return " ".join([*part.reasons, *part.notes])


@pytest.fixture(scope="module")
def camera():
    return calibrated(master_image(BENCH))


@pytest.fixture(scope="module")
def light():
    return BENCH.light(metal())


HARMLESS = {
    "as the master": lambda light: saved(light),
    "dimmer": lambda light: saved(0.6 * light),
    "stray light": lambda light: saved(0.12 + 0.85 * light),
    "softer": lambda light: saved(cv2.GaussianBlur(light, (0, 0), 0.7)),
    "a crop": lambda light: saved(light[10:, 30:]),
    "a JPEG": lambda light: saved(to_srgb(light), ".jpg"),
}


@pytest.mark.parametrize("change", HARMLESS)
def test_a_good_part_is_accepted_under_harmless_changes(camera, light, change):
    part = inspected(HARMLESS[change](light), camera)
    assert part.verdict == "accept"
    assert error(part) < part.measurement.uncertainty < 0.016


WRONG_GAMMA = {
    "as sRGB": lambda light: saved(to_srgb(light)),
    "gamma 1.00": lambda light: saved(light, ".jpg"),
    "gamma 1.5": lambda light: saved(light ** (1 / 1.55)),
}


@pytest.mark.parametrize("found", WRONG_GAMMA)
def test_a_wrong_gamma_is_corrected_by_the_master_and_is_in_u_without_one(camera, light, found):
    data = WRONG_GAMMA[found](light)
    corrected, alone = inspected(data, camera), inspected(data, SCALE)
    assert (corrected.verdict, alone.verdict) == ("accept", "uncertain")
    assert found in corrected.notes[0]
    assert error(corrected) < 0.1 * BENCH.pixel
    assert BENCH.pixel < error(alone) < alone.measurement.uncertainty
    assert "gamma" in said(alone)


def test_a_given_gamma_is_never_replaced(camera, light):
    part = inspected(saved(to_srgb(light)), camera, gamma=1)
    assert (part.verdict, part.notes[0]) == ("uncertain", "gamma 1, as given")
    assert 0.1 < error(part) < part.measurement.uncertainty


def test_an_assumed_gamma_is_a_term_and_a_given_one_is_not(light):
    assumed, given = (inspected(saved(light), SCALE, gamma=gamma) for gamma in (None, 1))
    assert "gamma" in [term.name for term in assumed.measurement.budget.terms]
    assert given.measurement.uncertainty < assumed.measurement.uncertainty < 0.05


def with_band(level):
    """The flank shows as a band of one pixel, which takes this part of the light."""
    return saved(BENCH.light((1 - level) * metal() + level * metal(grown=BENCH.pixel)))


MOVED = {
    "shadow": lambda light: saved(
        DARK + (light - DARK) * hard_images.shadow(metal(), 0.3, 8 + 3j, 4)
    ),
    "sharpened": lambda light: saved(hard_images.sharpened(to_srgb(light), 1, 1.5), ".jpg"),
    "clipped": lambda light: saved(np.clip((light - 0.25) * 2, 0, 0.9)),
    "black and white": lambda light: images.encoded(np.uint8(255) * (light > 0.3)),
    "resized": lambda light: saved(cv2.resize(light, (BENCH.side - 1,) * 2)),
    "is dull": lambda _: with_band(0.2),
    "flank is dull": lambda _: with_band(0.5),
    "a flank is dull": lambda _: with_band(0.75),
}


@pytest.mark.parametrize("cause", MOVED)
def test_edges_that_have_moved_are_doubted_and_never_scrap_a_good_part(camera, light, cause):
    part = inspected(MOVED[cause](light), camera)
    assert part.verdict == "uncertain"
    assert cause in said(part)
    assert error(part) < part.measurement.uncertainty


@pytest.mark.parametrize("lit", [0.15, 0.85])
def test_a_flank_that_reflects_light_does_not_scrap_a_good_part(camera, lit):
    """The band lies inside the metal's outline, so the rotor looks smaller."""
    image = saved(BENCH.light((1 - lit) * metal() + lit * metal(grown=-BENCH.pixel)))
    part = inspected(image, camera)
    assert part.verdict == "uncertain"
    assert error(part) < part.measurement.uncertainty


@pytest.mark.parametrize("level", [255, 254, 235, 180])
def test_clipping_is_found_at_any_level(camera, light, level):
    pixels = images.digitised(1.3 * light / BRIGHT * level / 255, np.random.default_rng(0))
    with pytest.raises(InputError, match=f"clipped at the level {level}"):
        inspected(images.encoded(np.minimum(pixels, level)), camera)


def released(camera):
    master = replace(camera.masters["inner"], view=None)
    stored = replace(camera, masters={"inner": master}).to_json()
    assert json.loads(stored)["format"] == 1
    assert json.loads(stored)["masters"]["inner"].keys() == {"pi", "bias", "uncertainty"}
    return read_calibration(Source("c", stored))


def test_a_calibration_of_format_1_has_the_checks_that_it_allows(camera, light):
    linear, encoded = saved(light), saved(to_srgb(light))
    in_srgb = calibrated(saved(to_srgb(BENCH.light(metal(seed=5)))))
    for master, same, other in ((camera, linear, encoded), (in_srgb, encoded, linear)):
        good, wrong = (inspected(data, released(master)) for data in (same, other))
        assert (good.verdict, wrong.verdict) == ("accept", "uncertain")
        assert "Calibrate again" in said(good)
        assert 0.1 < error(wrong) < wrong.measurement.uncertainty


def test_images_of_a_reseated_master_give_a_term(run, write, tmp_path, light):
    changes = (-0.006, 0.0, 0.006)  # their standard deviation is 6 µm
    masters = [
        write(f"m{n}.png", saved(BENCH.light(metal(BENCH.part(change=change)[0], n))))
        for n, change in enumerate(changes)
    ]
    out = tmp_path / "c.json"
    command = ("calibrate", "--pixel-size", BENCH.pixel, "--out", out)
    command += ("--design", write("d.toml", BENCH.toml()), "--master", masters[0], "--master")
    assert "same image" in run.refusal(*command, masters[0])
    assert not out.exists()
    master = run.json(*command, masters[1], "--master", masters[2])["masters"]["inner"]
    assert (master["reseating"], master["bias"]) == approx((0.006, 0), abs=6e-4)
    budget = inspected(
        saved(light), read_calibration(Source("c", out.read_bytes()))
    ).measurement.budget
    [term] = [term for term in budget.terms if term.name == "reseating"]
    assert (term.standard, term.freedom) == (master["reseating"], 2)
    assert budget.coverage > 2.2


def test_a_master_whose_pi_has_changed_since_the_calibration_is_noted(camera, light):
    earlier = replace(camera.masters["inner"], pi=BENCH.master_pi - 0.004)
    part = inspected(saved(light), replace(camera, masters={"inner": earlier}))
    assert "master with П 65.7360, and the design states 65.7400" in said(part)


def test_a_damaged_master_is_refused():
    with pytest.raises(InputError, match=r"cannot serve as a master.*metal missing"):
        calibrated(saved(BENCH.light(metal(BENCH.dented(OUTLINE, 3, 2, -0.5)))))


@pytest.mark.parametrize(
    ("width", "height", "verdict", "words"),
    [
        (0.5, -1.5, "reject", "metal missing"),  # a crack that the rough outline steps over
        (0.25, -0.1, "uncertain", "too narrow"),
        (0.6, 0.04, "uncertain", "Clean the rotor and take it again"),
        (5.0, 0.05, "uncertain", "raised"),
    ],
)
def test_flaws_in_an_image(camera, width, height, verdict, words):
    pictures = {}
    data = saved(BENCH.light(metal(BENCH.dented(OUTLINE, 4, width, height))))
    part = inspected(data, camera, pictures=pictures if height < -1 else None)
    assert part.verdict == verdict
    assert words in part.reasons[0]
    assert error(part) < part.measurement.uncertainty
    if height < -1:
        picture = cv2.imdecode(
            np.frombuffer(pictures["a.annotated.png"], np.uint8), cv2.IMREAD_COLOR
        )[150:]
        assert np.all(picture == (0x37, 0x78, 0x1B), axis=2).sum() > 30  # the green ring


def test_a_speck_at_a_contact_is_left_out_of_pi(camera):
    part = inspected(saved(BENCH.light(metal(BENCH.dented(OUTLINE, 7.3, 0.8, 0.3)))), camera)
    assert part.verdict == "uncertain"
    assert error(part) < 0.05 * BENCH.pixel
