"""Seeded, made images of good and bad rotors, with the faults of real cameras."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from tests.synthetic import images
from tests.synthetic import rotors as made

DARK, BRIGHT = 0.04, 0.86
LIMIT = 0.04  # mm of П to either side of the master's


@dataclass(frozen=True)
class Bench:
    """A design on its camera. `trochoid` is the eccentricity of teeth that are not round."""

    sizes: made.Sizes
    rotor: str
    pixel: float
    blur: float = 1.0
    noise: float = 1.5
    trochoid: float = 0.0

    @property
    def side(self):
        sizes = self.sizes
        radius = sizes.R2 + sizes.r2 if self.rotor == "outer" else sizes.R2 - 0.2 * sizes.r2
        return int(2.25 * radius / self.pixel)

    @property
    def wedge(self):
        """The change of П for each mm of metal all round, from the angles at the contacts."""
        s, beta = self.sizes, np.pi / (self.sizes.z1 + 1)
        if self.trochoid:  # these have an even count, so the far contact lies on the axis
            along = s.R2 * np.cos(beta) - (s.z1 + 1) * self.trochoid
            return 1 + np.hypot(along, s.R2 * np.sin(beta)) / along
        return 1 + 1 / np.sqrt(1 - (s.R2 * np.sin(beta) / (s.r1 + s.r2)) ** 2)

    @property
    def master_pi(self):
        if not self.trochoid:
            return float(made.true_pi(self.sizes, self.rotor, made.made(self.sizes, self.rotor))[0])
        s = self.sizes
        return s.R2 * (np.cos(np.pi / (s.z1 + 1)) + 1) - s.r2 * (1 + 1 / (self.wedge - 1))

    def toml(self, more_limits=""):
        pi, s = self.master_pi, self.sizes
        limits = f"pi_min = {pi - LIMIT}\npi_max = {pi + LIMIT}\nform_max = 0.03\n{more_limits}"
        gauge = f"[gauge.{self.rotor}]\nmaster_pi = {pi}\nmaster_uncertainty = 0.001\n"
        text = s.toml(**{self.rotor: limits}, more=gauge)
        round_teeth = f"pitch_radius = {s.R1}\ntooth_radius = {s.r1}"
        curve = f'profile = "trochoid"\neccentricity = {self.trochoid}'
        return text.replace(round_teeth, curve) if self.trochoid else text

    def part(self, random=None, change=0.0, scatter=0.0):
        """The outline and the true П of a rotor whose П is about `change` off the master's."""
        s, layer = self.sizes, change / self.wedge * (1 if self.rotor == "inner" else -1)
        if self.trochoid:
            outline = made.trochoid(s.z1, self.trochoid, s.R2, s.r2 - layer, 6000)
            return outline * np.exp(1j * np.pi / s.z1), np.full(s.z1, self.master_pi + change)
        part = made.made(s, self.rotor, random, scatter)
        part.radii[:] += layer
        return made.outline(s, self.rotor, part, 600), made.true_pi(s, self.rotor, part)

    def metal(self, outline, random, grown=0.0):
        """The part of each pixel that the rotor covers, lying any way round near the middle."""
        turn = np.exp(1j * random.uniform(0, 2 * np.pi))
        centre = self.side * (0.5 + 0.5j) + complex(*random.uniform(-12, 12, 2))
        shape, outline = (self.side, self.side), outline + grown * self.outward(outline)
        loops = [outline, images.ring(0.35 * self.sizes.R2)]
        if self.rotor == "outer":
            loops = [images.ring(self.sizes.R2 + self.sizes.r2), outline]
        outside, hole = (
            images.cover((v * turn).conj() / self.pixel + centre, shape) for v in loops
        )
        return outside - hole

    def outward(self, outline):
        along = np.roll(outline, -1) - np.roll(outline, 1)
        return (-1j if self.rotor == "inner" else 1j) * along / np.abs(along)

    def dented(self, outline, along, width, height):
        """With a bump `along` mm from the apex of tooth 1. A negative `height` takes metal off."""
        length = np.append(0, np.cumsum(np.abs(np.diff(outline))))
        radius = np.abs(outline) * (1 if self.rotor == "inner" else -1)
        tooth = np.abs(np.angle(outline * np.exp(-2j * np.pi / self.count))) < np.pi / self.count
        away = (length - length[np.where(tooth, radius, -np.inf).argmax()] - along) / width
        bump = np.cos(np.pi * away) ** 2 * (np.abs(away) < 0.5)
        return outline + height * bump * self.outward(outline)

    @property
    def count(self):
        return self.sizes.z1 + (self.rotor == "outer")

    def light(self, metal, blur=None):
        return BRIGHT + (DARK - BRIGHT) * cv2.GaussianBlur(metal, (0, 0), blur or self.blur)

    def saved(self, values, random, suffix=".png"):
        return images.encoded(images.digitised(values, random, self.noise), suffix)


BENCHES = (
    Bench(made.PRG_9, "inner", 0.05),
    Bench(made.PRG_9, "outer", 0.06, blur=0.8, noise=2.5),
    Bench(made.PRG_15, "inner", 0.06, blur=1.3, noise=1.0),
    Bench(made.ROUND_6, "outer", 0.06, noise=0.0),
    Bench(made.Sizes(6, 0, 0, 36, 8), "inner", 0.05, blur=0.7, noise=2.0, trochoid=3.0),
    Bench(made.PRG_9.scaled(0.5), "inner", 0.03, blur=1.6, noise=3.0),
)


@cache
def master_image(bench):
    random = np.random.default_rng(0)
    return bench.saved(bench.light(bench.metal(bench.part()[0], random)), random)


def to_srgb(light):
    light = np.maximum(light, 0)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def sharpened(values, amount, radius):
    return values + amount * (values - cv2.GaussianBlur(values, (0, 0), radius))


def shadow(metal, depth, offset, softness):
    """What a second lamp beside the camera leaves of the backlight."""
    moved = np.roll(metal, (round(offset.imag), round(offset.real)), (0, 1))
    return 1 - depth * cv2.GaussianBlur(moved, (0, 0), softness) * (1 - cv2.blur(metal, (3, 3)))


def _clean(bench, metal, random):
    """The day's drift of lamp and focus, and some vignetting."""
    light = bench.light(metal, bench.blur * random.uniform(0.9, 1.15)) * random.uniform(0.75, 1.05)
    across = np.linspace(-1, 1, bench.side, dtype=np.float32) ** 2
    return bench.saved(light * (1 - random.uniform(0, 0.1) * (across + across[:, None])), random)


def _gamma(bench, metal, random):
    light, kind = bench.light(metal), random.integers(4)
    if kind == 0:
        return bench.saved(light, random, ".jpg")  # linear, but a JPEG is taken for sRGB
    if kind == 1:
        return bench.saved(to_srgb(light), random, random.choice([".png", ".jpg"]))
    return bench.saved(light ** np.float32(np.exp(random.uniform(-0.9, 0.3))), random)


def _clipping(bench, metal, random):
    ceiling = random.choice([255, 254, 250, 235, 200])
    over = 1 + random.uniform(0, 1) ** 2
    black = random.choice([0, 0, random.uniform(0.02, 0.3)])
    light = (bench.light(metal) - black) / (BRIGHT - black) * over * ceiling / 255
    return images.encoded(
        np.minimum(images.digitised(light, random, bench.noise), ceiling).astype("u1")
    )


def _sharpening(bench, metal, random):
    amount, radius = random.uniform(0.2, 1.5), random.uniform(0.8, 2.5)
    if random.integers(2):
        return bench.saved(sharpened(bench.light(metal), amount, radius), random)
    return bench.saved(sharpened(to_srgb(bench.light(metal)), amount, radius), random, ".jpg")


def _focus(bench, metal, random):
    if random.integers(2):
        return bench.saved(bench.light(metal, bench.blur * random.uniform(0.6, 2.4)), random)
    disc = images.cover(images.ring(random.uniform(0.8, 4), 200) + 7 + 7j, (15, 15))
    return bench.saved(bench.light(cv2.filter2D(metal, -1, disc / disc.sum())), random)


def _shadow(bench, metal, random):
    offset = random.uniform(2, 25) * np.exp(1j * random.uniform(0, 2 * np.pi))
    shade = shadow(metal, random.uniform(0.03, 0.45), offset, random.uniform(1.5, 12))
    dark = bench.light(metal) - DARK
    return bench.saved(DARK + dark * shade, random)


def _dust(bench, metal, random):
    rows, columns = np.nonzero((metal > 0.2) & (metal < 0.8))
    for n in random.integers(len(rows), size=random.integers(1, 25)):
        at = np.array([columns[n], rows[n]]) + random.integers(-3, 4, 2)
        cv2.circle(metal, at.tolist(), int(random.integers(1, 6)), 1.0, -1)
    return _clean(bench, metal, random)


FAULTS = {
    "clean": _clean,
    "gamma": _gamma,
    "clipping": _clipping,
    "sharpening": _sharpening,
    "focus": _focus,
    "shadow": _shadow,
    "dust": _dust,
    "damage": _clean,
}
_ORDER = (*FAULTS, "clean", "damage", "clean")


@dataclass(frozen=True)
class Case:
    """`pi` is that of the rotor without its damage."""

    bench: Bench
    fault: str
    data: bytes
    pi: np.ndarray

    @property
    def excess(self):
        """How far the worst position is past a limit of П; negative within the limits."""
        return float(np.abs(self.pi - self.bench.master_pi).max()) - LIMIT

    @property
    def bad(self):
        return self.fault == "damage" or self.excess > 0


def case(seed):
    """About half of the undamaged rotors are 3 to 120 µm past a limit of П."""
    random = np.random.default_rng([15, seed])
    bench, fault = BENCHES[seed % len(BENCHES)], _ORDER[seed % len(_ORDER)]
    change = random.uniform(-0.6, 0.6) * LIMIT
    if fault != "damage" and random.uniform() < (0.3 if fault == "clean" else 0.6):
        change = random.choice([-1, 1]) * (LIMIT + np.exp(random.uniform(*np.log([0.003, 0.12]))))
    outline, pi = bench.part(random, change, 0.001)
    if fault == "damage":
        height = np.exp(random.uniform(*np.log([0.02, 1.0])))
        if random.integers(2):
            height = -max(height, 0.04)
        along = random.uniform(-0.45, 0.45) * bench.sizes.r2
        width = random.uniform(max(0.25, abs(height) / 2), 0.45 * bench.sizes.r2)
        outline = bench.dented(
            outline, along * (1.9 if bench.rotor == "inner" else 1.7), width, height
        )
    return Case(bench, fault, FAULTS[fault](bench, bench.metal(outline, random), random), pi)
