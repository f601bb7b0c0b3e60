import time

import cv2
import numpy as np
from skimage import filters, measure

from benchmarks.process import rotorqc, timed
from gauges.camera.calibration import Calibration
from gauges.files.source import Source
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic import images
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9, worst_error

DESIGN = design_of(PRG_9.toml())
DIRTY = {"blur": 1.7, "vignette": 0.3, "dust": 40}


def photograph(random, rotor, pixel, **looks):
    part = made.made(PRG_9, rotor, random, 0.008)
    loops = images.loops_of(made.outline(PRG_9, rotor, part, 600), rotor, splines=14)
    pixels = images.digitised(
        images.light(loops, pixel, random, **looks), random, noise=3 if looks else 2
    )
    return pixels, made.true_pi(PRG_9, rotor, part)


def ours(data, name="a.png", calibration=None):
    lot = read_lot(DESIGN, [Source(name, data)], Settings(calibration=calibration))
    assert not lot.refused, lot.refused
    return lot.parts[0].measurement


def with_scikit_image(pixels, pixel, rotor):
    """Contours at Otsu's level, and a circle through the crown of each tooth."""
    loops = sorted(measure.find_contours(pixels, filters.threshold_otsu(pixels)), key=len)[-2:]
    curves = [pixel * (loop[:, 1] - 1j * loop[:, 0]) for loop in loops]
    points = max(curves, key=lambda curve: np.ptp(np.abs(curve - curve.mean())))
    points, nominal = points - points.mean(), made.made(PRG_9, rotor)
    outward, count = (1 if rotor == "inner" else -1), len(nominal.radii)
    turn = (
        np.angle(
            outward
            * np.sum(
                (np.abs(points) - np.abs(points).mean()) * np.exp(1j * count * np.angle(points))
            )
        )
        / count
    )
    fits = []
    for centre in nominal.centres * np.exp(1j * turn):
        away = (points - centre) / (outward * centre)
        crown = points[
            (np.abs(np.abs(points - centre) - nominal.radii[0]) < 0.5)
            & (np.abs(np.angle(away)) < 1.1)
        ]
        fits.append(measure.CircleModel.from_estimate(np.c_[crown.real, crown.imag]))
    part = made.Circles(
        np.array([complex(*fit.center) for fit in fits]),
        np.array([fit.radius for fit in fits]),
        nominal.wear,
    )
    return made.true_pi(PRG_9, rotor, part)


def accuracy(_):
    random = np.random.default_rng(0)
    for name, looks, target in (("clean", {}, 0.1), ("dirty", DIRTY, 0.2)):
        errors = []
        for pixel in (0.02, 0.03, 0.04, 0.05) * 3:
            for rotor in ("inner", "outer"):
                pixels, truth = photograph(random, rotor, pixel, **looks)
                found = ours(images.encoded(pixels), calibration=Calibration.of_pixel_size(pixel))
                errors.append(
                    [
                        worst_error(pi, truth) / pixel
                        for pi in (found.pi, with_scikit_image(pixels, pixel, rotor))
                    ]
                )
        worst, theirs = np.max(errors, axis=0)
        yield (
            f"24 {name} images: worst П error, px (at most {target})",
            f"{worst:.3f} (scikit-image {theirs:.2f})",
            bool(worst <= target),
        )
    misses = []
    for rotor in ("inner", "outer") * 20:
        part = made.made(PRG_9, rotor, random, 0.02)
        found = ours(made.points_csv(made.outline(PRG_9, rotor, part)).encode(), "a.csv")
        misses.append(1000 * worst_error(found.pi, made.true_pi(PRG_9, rotor, part)))
    yield (
        "40 noise-free point sets: worst П error, µm (at most 0.5)",
        f"{max(misses):.3f}",
        max(misses) <= 0.5,
    )
    yield from coverage(random)


def coverage(random):
    """Each part has a scale error and an edge bias drawn from what its budget states."""
    whole, fit = [], []
    for n in range(200):
        rotor = ("inner", "outer")[n % 2]
        part, bias = made.made(PRG_9, rotor, random, 0.008), random.uniform(-0.1, 0.1) * 0.05
        outline = made.outline(PRG_9, rotor, part, 400, standoff=bias)
        pixel = 0.05 * (1 + random.normal(0, 5e-5))
        light = images.light(
            images.loops_of(outline, rotor), pixel, random, **(DIRTY if n % 4 > 1 else {})
        )
        found = ours(
            images.encoded(images.digitised(light, random, 3)),
            calibration=Calibration.of_pixel_size(0.05, 1e-4),
        )
        truth = made.true_pi(PRG_9, rotor, part)
        whole.append(worst_error(found.pi, truth) <= found.uncertainty)
        fit.append(abs(found.form_error - np.ptp(truth)) <= found.budget.expanded_form)
    yield (
        "200 parts: U covers every position (about 95 % or more)",
        f"{np.mean(whole):.1%}",
        bool(np.mean(whole) >= 0.94),
    )
    yield (
        "200 parts: U of the form error covers it",
        f"{np.mean(fit):.1%}",
        bool(np.mean(fit) >= 0.94),
    )


def cpu_seconds(work):
    """The least of seven runs."""
    times = []
    for _ in range(7):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def batch(folder):
    pixels, _ = photograph(np.random.default_rng(0), "inner", 0.022, shape=(3650, 5480), **DIRTY)
    files = [folder / f"{n}.png" for n in range(40)]
    cv2.imwrite(str(files[0]), pixels)
    for file in files[1:]:
        file.hardlink_to(files[0])
    reading = min(
        timed(lambda: cv2.imread(str(files[0]), cv2.IMREAD_GRAYSCALE))[0] for _ in range(5)
    )
    scale, data = Calibration.of_pixel_size(0.022), files[0].read_bytes()
    cpu = cpu_seconds(lambda: ours(data, calibration=scale)) / cpu_seconds(
        lambda: cv2.imread(str(files[0]), cv2.IMREAD_GRAYSCALE)
    )
    yield "a PNG of 20 MP: CPU time / cv2.imread (at most 2)", f"{cpu:.2f}", cpu <= 2
    command = ("inspect", "prg22-9-10", "--pixel-size", 0.022, "--json")
    (_, few, _), (seconds, many, _) = rotorqc(*command, *files[:8]), rotorqc(*command, *files)
    ratio = seconds / len(files) / reading
    yield "40 PNGs of 20 MP: time for each / cv2.imread (at most 2)", f"{ratio:.2f}", ratio <= 2
    yield (
        "peak memory, 40 images / 8 images (no growth)",
        f"{many / few:.2f} ({many:.0f} MB)",
        many <= 1.15 * few,
    )
