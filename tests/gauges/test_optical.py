import io
import json
import struct
import zlib
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms, PngImagePlugin
from pytest import approx

from gauges.camera.calibration import read_calibration
from gauges.camera.image import read_picture
from gauges.camera.response import icc_curve
from gauges.files.source import Source, read_source
from metrology.errors import InputError
from metrology.geometry.contours import rotor_contour
from tests.synthetic import images
from tests.synthetic import rotors as made
from tests.synthetic.hard_images import to_srgb as srgb
from tests.synthetic.images import digitised, encoded
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, worst_error

PIXEL = 0.1  # coarse, so that the images are small and the tests quick
SCALE = ("--pixel-size", PIXEL)
FINE = ("--pixel-size", 0.05)


def scene(rotor="inner", sizes=PRG_9, seed=0, pixel=PIXEL, scatter=0.005, **looks):
    random = np.random.default_rng(seed)
    part = made.made(sizes, rotor, random, scatter)
    loops = images.loops_of(made.outline(sizes, rotor, part, 400), rotor, splines=12)
    return images.light(loops, pixel, random, **looks), made.true_pi(sizes, rotor, part)


def grey(light, **options):
    return digitised(light, np.random.default_rng(1), **options)


def saved(pixels, kind, **options):
    output = io.BytesIO()
    Image.fromarray(pixels).save(output, kind, **options)
    return output.getvalue()


def tagged(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif


@pytest.fixture(scope="module")
def clean():
    return scene()


@pytest.mark.parametrize("name", ["inner-clean", "outer-clean", "inner-worn-dusty", "outer-dusty"])
def test_the_reference_images(run, shared, plain_design, name):
    truth = json.loads((shared / "cases/images.json").read_text())[name]["pi"]
    [found] = run.json("inspect", plain_design, shared / "cases" / f"{name}.png", *FINE)["parts"]
    assert worst_error(found["pi"], truth) < 0.05 * (0.1 if "clean" in name else 0.2)


@pytest.mark.parametrize(
    ("sizes", "rotor"),
    [(PRG_15, "inner"), (PRG_15, "outer"), (ROUND_6, "inner"), (ROUND_6, "outer")],
)
def test_other_designs_in_dirt(run, write, sizes, rotor):
    light, truth = scene(rotor, sizes, blur=1.7, vignette=0.3, dust=20)
    [found] = run.json(
        "inspect", write("d.toml", sizes.toml()), write("a.png", encoded(grey(light))), *SCALE
    )["parts"]
    assert found["rotor"] == rotor
    assert worst_error(found["pi"], truth) < 0.2 * PIXEL


def test_a_trochoid_is_measured_and_identified(run, write):
    light = images.light(
        images.loops_of(made.trochoid(6, 3, 36, 8.017), "inner"), PIXEL, np.random.default_rng(0)
    )
    path = write("a.png", encoded(grey(light)))
    assert run.json("inspect", "trochoid-6-7", path, *SCALE)["parts"][0]["pi"] == approx(
        [55.70925 - 0.017 * 2.69] * 6, abs=0.005
    )
    found = run.json("identify", path, *SCALE, "--roller-radius", 8.017)
    assert (found["teeth"], found["pitch_radius"], found["eccentricity"]) == approx(
        (6, 36, 3), abs=0.005
    )


def srgb_png(light):
    tags = PngImagePlugin.PngInfo()
    tags.add(b"sRGB", b"\0")
    return saved(grey(srgb(light)), "PNG", pnginfo=tags, compress_level=1)


FORMS = {
    "ротор 16.tif": lambda light: encoded(grey(light, bits=16), ".tif"),
    "twelve-bit.png": lambda light: encoded(grey(light, bits=16) >> 4),
    "inverted.bmp": lambda light: encoded(255 - grey(light), ".bmp"),
    "red.png": lambda light: encoded(grey(light[..., None] * np.float32([0.1, 0.3, 1]))),
    "alpha.png": lambda light: encoded(
        np.dstack(
            [np.zeros((*light.shape, 3), np.uint8), 255 - grey((light - 0.08) / 0.8, noise=0)]
        )
    ),
    "opaque.png": lambda light: encoded(cv2.cvtColor(grey(light), cv2.COLOR_GRAY2BGRA)),
    "photo.jpg": lambda light: encoded(grey(srgb(light)), ".jpg"),
    "srgb.png": srgb_png,
    "full-range.png": lambda light: encoded(grey((light - 0.08) / 0.8, noise=0)),
    "turned.jpg": lambda light: saved(
        grey(srgb(light)).T.copy(), "JPEG", quality=97, exif=tagged(5)
    ),
    "turned.tif": lambda light: saved(np.rot90(grey(light)).copy(), "TIFF", exif=tagged(6)),
    "turned.png": lambda light: saved(
        np.rot90(grey(light), -1).copy(), "PNG", exif=tagged(8), compress_level=1
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_kind_of_file_gives_the_same_positions(run, write, plain_design, clean, name):
    light, truth = clean
    files = write("plain.png", encoded(grey(light))), write(name, FORMS[name](light))
    plain, found = run.json("inspect", plain_design, *files, *SCALE)["parts"]
    assert worst_error(found["pi"], truth) < 0.1 * PIXEL
    assert found["pi"] == approx(plain["pi"], abs=0.004)
    assert ("sRGB" if "jpg" in name or "srgb" in name else "linear") in found["notes"][0]


def test_gamma_can_be_given_and_a_wrong_one_widens_the_uncertainty(run, write, plain_design, clean):
    path = write("a.png", encoded(grey(clean[0] ** (1 / 2.2))))
    right, wrong = (
        run.json("inspect", plain_design, path, *SCALE, "--scale-uncertainty", 0, *gamma)["parts"][
            0
        ]
        for gamma in (("--gamma", 2.2), ())
    )
    assert worst_error(right["pi"], clean[1]) < 0.005
    assert 0.03 < worst_error(wrong["pi"], clean[1]) < wrong["uncertainty"]


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 30_000, 20_000, 8, 0, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n\0\0\0\r"
        + header
        + struct.pack(">I", zlib.crc32(header))
        + b"\0\0\0\0IDAT"
    )


def front_lit(light):
    """A face that shines more to one side, on a table that is lit more to the other."""
    metal, across = (images.BRIGHT - light) / 0.8, np.linspace(0, 1, len(light))
    return (0.7 - 0.5 * across) * (1 - metal) + (0.3 + 0.15 * across) * metal


REFUSALS = {
    "tooth count": (lambda light: encoded(grey(scene(sizes=ROUND_6)[0])), PIXEL),
    "cut off": (lambda light: encoded(grey(light[:, 125:])), PIXEL),
    "two parts": (lambda light: encoded(grey(np.hstack([light, light]))), PIXEL),
    "out of focus": (lambda light: encoded(grey(cv2.GaussianBlur(light, (0, 0), 9))), PIXEL),
    "saturated": (lambda light: encoded(grey(1.6 * light)), PIXEL),
    "too few pixels": (lambda light: encoded(grey(scene(pixel=0.4)[0])), 0.4),
    "scale wrong": (lambda light: encoded(grey(light)), 1.1 * PIXEL),
    "truncated": (lambda light: encoded(grey(light))[:50_000], PIXEL),
    "truncated or damaged": (lambda light: encoded(grey(light), ".jpg")[:-3000], PIXEL),
    "megapixels": (lambda light: huge_png(), PIXEL),
    "uneven background": (
        lambda light: encoded(grey(light * np.linspace(0.1, 1, len(light)))),
        PIXEL,
    ),
    "front light": (lambda light: encoded(grey(front_lit(light))), PIXEL),
    "no contrast": (lambda light: encoded(grey(0 * light + 0.5)), PIXEL),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals_name_the_cause(run, write, plain_design, clean, cause):
    make, pixel = REFUSALS[cause]
    message = run.refusal(
        "inspect", plain_design, write("bad.png", make(clean[0])), "--pixel-size", pixel
    )
    assert "bad.png" in message
    assert cause in message


@pytest.mark.parametrize(
    ("name", "cause"), [("07-32_30.jpg", "two parts"), ("71-10.jpg", "tooth count")]
)
def test_real_photographs_of_other_gears(run, shared, name, cause):
    assert cause in run.refusal("inspect", "prg22-9-10", shared / "data/photos" / name, *FINE)


def test_a_batch_reports_the_good_files(run, write, clean, tmp_path):
    files = (
        write("good.png", saved(grey(clean[0]), "PNG", dpi=(508, 508))),
        write("bad.png", b"\x89PNG no"),
    )
    found = run.json(
        "inspect",
        "prg22-9-10",
        *files,
        *SCALE,
        "--pictures",
        tmp_path,
        "--pdf",
        tmp_path / "r.pdf",
        status=2,
    )
    assert [part["serial"] for part in found["parts"]] == ["good"]
    assert "bad.png" in found["refused"][0]
    assert Image.open(tmp_path / "good.annotated.png").mode == "RGB"
    no_folder = ("--pdf", files[0] / "r.pdf", "--pictures", tmp_path / "pictures")
    run("inspect", "prg22-9-10", files[0], *SCALE, *no_folder, status=2)
    assert not list(tmp_path.glob("pictures/*"))
    assert "DPI tag" in run.refusal("inspect", "prg22-9-10", files[0])


def test_an_uncalibrated_photograph_is_never_accepted(run, write, clean):
    options = (
        "inspect",
        write("wide.toml", PRG_9.toml(inner="pi_min = 65\npi_max = 66.5")),
        write("a.png", encoded(grey(clean[0]))),
        *SCALE,
    )
    assert run.json(*options)["parts"][0]["verdict"] == "uncertain"
    assert run.json(*options, "--scale-uncertainty", 0.01)["parts"][0]["verdict"] == "accept"


def lens(points):
    """Unequal scales, a tilt and barrel distortion."""
    ideal = (points.real / 0.100 - 1j * points.imag / 0.101) / (1 + 2e-4 * points.real)
    return ideal * (1 - 0.012 * np.abs(ideal / 500) ** 2) + 505 + 495j


@pytest.mark.parametrize("pattern", ["chessboard", "dots"])
def test_a_target_and_a_master_calibrate_a_distorting_lens(run, write, tmp_path, pattern):
    board = write(
        "board.png", encoded(grey(images.target(pattern, 13, 12, 6.0, lens, (1000, 1000))))
    )
    options, out = (
        ("calibrate", board, "--pattern", pattern, "--grid", "13x12", "--pitch", 6),
        tmp_path / "c.json",
    )
    assert run.json(*options, "--out", out)["pixel_size"] == approx([0.1, 0.101], rel=1e-3)
    design = write(
        "d.toml",
        PRG_9.toml(
            inner="pi_min = 65.7\npi_max = 65.78",
            more="[gauge.inner]\nmaster_pi = 65.740014\nmaster_uncertainty = 0.001",
        ),
    )
    light, truth = scene(shape=(1000, 1000), lens=lens)
    [found] = run.json(
        "inspect", design, write("a.png", encoded(grey(light))), "--calibration", out
    )["parts"]
    assert worst_error(found["pi"], truth) < 0.005

    def biased(image):
        return encoded(grey(image**1.15))

    master = write("master.png", biased(scene(seed=4, scatter=0, shape=(1000, 1000), lens=lens)[0]))
    run(*options, "--out", out, "--master", master, "--design", design)
    [found] = run.json("inspect", design, write("b.png", biased(light)), "--calibration", out)[
        "parts"
    ]
    assert worst_error(found["pi"], truth) < found["uncertainty"] < 0.015
    assert found["verdict"] == "accept"
    assert "calibration's" in run.refusal(
        "inspect", design, write("c.png", encoded(grey(light[10:]))), "--calibration", out
    )


def test_opencv_chessboards_give_the_published_lens(run, shared, tmp_path):
    folder, out = shared / "data/chessboards", tmp_path / "c.json"
    assert (
        run.json(
            "calibrate", *sorted(folder.glob("*.jpg")), "--grid", "9x6", "--pitch", 25, "--out", out
        )["rms_px"]
        < 0.39
    )
    published = cv2.FileStorage(str(folder / "left_intrinsics.yml"), cv2.FILE_STORAGE_READ)
    matrix, distortion = (
        published.getNode(key).mat() for key in ("camera_matrix", "distortion_coefficients")
    )
    pixels = np.mgrid[200:500:20, 100:380:20].reshape(2, -1).T.astype(float)
    theirs = cv2.undistortPoints(pixels[:, None], matrix, distortion, P=matrix)[:, 0] @ (1, 1j)
    ours = read_calibration(read_source(out))
    straight = ours.straightened(pixels @ (1, 1j)) * ours.radius + complex(*ours.centre)
    assert np.abs(straight - theirs).max() < 1 < np.abs(pixels @ (1, 1j) - theirs).max() / 5


def test_a_real_grid_with_a_hidden_dot_is_refused_with_its_place(run, shared, write, tmp_path):
    # The top right quarter, where a dark edge covers the corner. The whole image takes 5 s.
    whole = cv2.imread(str(shared / "data/targets/dots-85x53.jpg"), cv2.IMREAD_GRAYSCALE)
    options = ("calibrate", write("a.png", encoded(whole[:310, 965:])), "--pattern", "dots")
    options += ("--pitch", 1, "--out", tmp_path / "c.json", "--grid")
    assert "hidden, dirty or cut off near the pixel" in run.refusal(*options, "20x20")
    assert not (tmp_path / "c.json").exists()
    assert run.json(*options, "16x16")["rms_px"] < 0.06


@pytest.mark.parametrize("sizes", [PRG_9, PRG_15, ROUND_6])
def test_an_assembled_pair_with_a_splined_bore_is_named(run, write, sizes):
    rotors = design_of(sizes.toml()).rotors
    pocket = np.exp(1j * np.pi / (sizes.z1 + 1))
    inner = (rotor_contour(rotors, "inner").points(0.2) + rotors.eccentricity) * pocket
    loops = images.ring(sizes.R2 + sizes.r2), rotor_contour(rotors, "outer").points(0.2)
    rim, hole, body, bore = (
        images.cover(loop / PIXEL + 560 + 560j, (1120, 1120))
        for loop in (*loops, inner, images.ring(12, splines=sizes.z1))
    )
    pair = encoded(grey(images.shade(np.maximum(rim - hole, body - bore), 1)))
    design = write("d.toml", sizes.toml())
    assert "assembled pair" in run.refusal("inspect", design, write("a.png", pair), *SCALE)


def icc_profile(curve, name=b""):
    """The least that a reader needs: a header, and a table with one grey curve."""
    return bytes(128) + struct.pack(">I4sII", 1, b"kTRC", 144, len(curve)) + curve + name


def listed_curve(values):
    return b"curv" + struct.pack(f">4xI{len(values)}H", len(values), *values)


def formula_curve(kind, *values):
    return b"para" + struct.pack(f">4xH2x{len(values)}i", kind, *(round(v * 65536) for v in values))


@pytest.mark.parametrize(
    ("profile", "at_128"),
    [
        (icc_profile(listed_curve([]), b"sRGB built-in, linear"), 128 / 255),
        (icc_profile(listed_curve([563]), b"Adobe RGB (1998)"), (128 / 255) ** (563 / 256)),
        (icc_profile(listed_curve([0, 16384, 65535])), 0.25 + 0.75 * 0.5 / 127.5),
        (icc_profile(formula_curve(0, 1.8)), (128 / 255) ** 1.8),
        (icc_profile(formula_curve(3, 2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)), 0.21586),
        (ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), 0.21586),
    ],
    ids=["linear", "gamma", "table", "power", "formula", "LittleCMS"],
)
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_an_icc_profile_is_read_by_its_curve_and_not_its_name(profile, at_128, kind):
    data = saved(np.full((70, 70), 128, np.uint8), kind, icc_profile=profile)
    assert read_picture(Source("a", data)).light[128] == approx(at_128, abs=1e-4)


@given(st.integers(128, 170), st.binary(min_size=1, max_size=4))
def test_a_damaged_icc_profile_gives_a_rising_curve_or_none(at, junk):
    profile = icc_profile(formula_curve(3, 2.4, 0.948, 0.052, 0.077, 0.04))
    curve = icc_curve(profile[:at] + junk + profile[at + len(junk) :])
    assert curve is None or np.all(np.diff(curve(np.linspace(0, 1, 9))) >= -1e-3)


def test_a_stored_calibration_of_format_1_opens(write):
    text = (Path(__file__).parent / "calibration-1.json").read_text()
    found = read_calibration(Source("c.json", text.encode()))
    assert (found.to_mm(np.array([20 + 40j]))[0], found.masters["inner"].bias) == (
        approx(1 - 2j),
        0.002,
    )
    with pytest.raises(InputError, match="Upgrade"):
        read_calibration(Source("c.json", text.replace('"format": 1', '"format": 3').encode()))


def test_a_stored_calibration_of_format_2_opens_with_the_view_of_its_masters():
    data = (Path(__file__).parent / "calibration-2.json").read_bytes()
    found = read_calibration(Source("c.json", data))
    assert found.to_mm(np.array([100 + 200j]))[0] == approx(7 - 14j)
    assert (found.masters["inner"].pi, found.masters["outer"].pi) == (60.6185, 60.66347)
    for master in found.masters.values():  # the images were made with these levels and this blur
        edge = master.view.edge
        assert (edge.dark, edge.bright, edge.blur) == approx((0.04, 0.82, 0.9), abs=0.01)


@given(
    st.sampled_from([".png", ".jpg", ".tif", ".bmp"]),
    st.integers(0, 300),
    st.binary(min_size=1, max_size=4),
)
def test_damaged_headers_are_read_or_refused(suffix, at, junk):
    for data, reader in (
        (encoded(np.full((70, 80), 99, np.uint8), suffix), read_picture),
        ((Path(__file__).parent / "calibration-1.json").read_bytes(), read_calibration),
    ):
        try:
            assert reader(Source("a", data[:at] + junk + data[at + len(junk) :]))
        except InputError as error:
            assert str(error)
