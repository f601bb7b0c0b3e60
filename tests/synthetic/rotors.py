"""Made rotors with known П. Written from the definitions, and sharing no code with the product."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Sizes:
    z1: int
    R1: float
    r1: float
    R2: float
    r2: float

    def scaled(self, k):
        return Sizes(self.z1, self.R1 * k, self.r1 * k, self.R2 * k, self.r2 * k)

    def toml(self, window=(0.02, 0.07), inner="", outer="", more=""):
        return (
            f'name = "Made {self.z1}"\n[inner]\nteeth = {self.z1}\npitch_radius = {self.R1}\n'
            f"tooth_radius = {self.r1}\n{inner}\n[outer]\nteeth = {self.z1 + 1}\n"
            f"pitch_radius = {self.R2}\nroller_radius = {self.r2}\n{outer}\n"
            f"[gap]\nmin = {window[0]}\nmax = {window[1]}\n{more}"
        )


PRG_9 = Sizes(9, 29.77, 6.0, 39.49, 7.0)
PRG_15 = Sizes(15, 39.25, 4.5, 46.785, 5.5)
ROUND_6 = Sizes(6, 23.947, 8.2, 36.0, 8.0)


@dataclass(frozen=True)
class Circles:
    """Teeth or rollers. `wear` is taken off each radius at the seat contacts alone."""

    centres: np.ndarray
    radii: np.ndarray
    wear: np.ndarray


def circles(count, pitch, radius, random=None, scatter=0.0):
    off = random.uniform(-scatter, scatter, (3, count)) if scatter else np.zeros((3, count))
    centres = (pitch + off[0] + 1j * off[1]) * np.exp(2j * np.pi * np.arange(count) / count)
    return Circles(centres, radius + off[2], np.zeros(count))


def made(sizes, rotor, random=None, scatter=0.0):
    if rotor == "inner":
        return circles(sizes.z1, sizes.R1, sizes.r1, random, scatter)
    return circles(sizes.z1 + 1, sizes.R2, sizes.r2, random, scatter)


def gap(teeth, rollers, k=0, j=0):
    """Seat tooth k on rollers j and j + 1 where two circles cross, aim, and take the lesser gap."""
    z1, z2 = len(teeth.radii), len(rollers.radii)
    a, b = rollers.centres[j], rollers.centres[(j + 1) % z2]
    ra, rb = (
        teeth.radii[k] - teeth.wear[k] + rollers.radii[n % z2] - rollers.wear[n % z2]
        for n in (j, j + 1)
    )
    apart = abs(b - a)
    along = (ra**2 - rb**2 + apart**2) / (2 * apart)
    seat = a + (b - a) / apart * (along + 1j * np.sqrt(ra**2 - along**2))
    far_teeth = [(k + n) % z1 for n in (z1 // 2, (z1 + 1) // 2)]
    far_rollers = [(j + n) % z2 for n in ((z2 + 1) // 2, z2 // 2 + 1)]
    arms = teeth.centres[far_teeth] - teeth.centres[k]
    turn = np.exp(1j * np.angle((rollers.centres[far_rollers].mean() - seat) / arms.mean()))
    reach = teeth.radii[far_teeth] + rollers.radii[far_rollers]
    return float(np.min(np.abs(seat + turn * arms - rollers.centres[far_rollers]) - reach))


def zero_gap_pitch_radius(sizes):
    low, high = 0.8 * sizes.R1, 1.05 * sizes.R1
    for _ in range(60):
        middle = (low + high) / 2
        open_ = gap(circles(sizes.z1, middle, sizes.r1), made(sizes, "outer")) > 0
        low, high = (middle, high) if open_ else (low, middle)
    return low


def pi0(sizes):
    z1, beta, s, m = sizes.z1, np.pi / (sizes.z1 + 1), sizes.r1 + sizes.r2, sizes.z1 % 2
    sin_delta = np.sqrt(1 - (sizes.R2 * np.sin(beta) / s) ** 2)
    sin_phi = (
        sizes.R2 * np.sin(m * beta) - zero_gap_pitch_radius(sizes) * np.sin(m * np.pi / z1)
    ) / s
    return sizes.R2 * (np.cos(beta) + np.cos(m * beta)) - sizes.r2 * (
        np.sqrt(1 - sin_phi**2) + sin_delta
    )


def true_pi(sizes, rotor, part):
    if rotor == "inner":
        ring = made(sizes, "outer")
        return pi0(sizes) - np.array([gap(part, ring, k=k) for k in range(sizes.z1)])
    ideal = circles(sizes.z1, zero_gap_pitch_radius(sizes), sizes.r1)
    return pi0(sizes) + np.array([gap(ideal, part, j=j) for j in range(sizes.z1 + 1)])


def worst_error(found, truth):
    """A rotor may lie any way round, so positions are compared up to a cyclic shift."""
    return min(float(np.abs(np.roll(found, n) - truth).max()) for n in range(len(truth)))


def _seat_angle(sizes, rotor):
    """From a tooth's apex to its seat contact."""
    beta = np.pi / (sizes.z1 + 1)
    angle = np.arcsin(sizes.R2 * np.sin(beta) / (sizes.r1 + sizes.r2))
    return angle if rotor == "inner" else angle - beta


def _flank(sizes, rotor, part, n, angles, standoff=0.0):
    apex = np.angle(part.centres[n]) + (0 if rotor == "inner" else np.pi)
    worn = np.abs(np.abs(angles) - _seat_angle(sizes, rotor)) < 0.33
    return part.centres[n] + (part.radii[n] - part.wear[n] * worn + standoff) * np.exp(
        1j * (apex + angles)
    )


def outline(sizes, rotor, part, per_tooth=200, standoff=0.0, beyond=0.3):
    """Counter-clockwise. Flanks run `beyond` radians past the seat contacts."""
    reach = _seat_angle(sizes, rotor) + beyond
    angles = np.linspace(-reach, reach, per_tooth) * (1 if rotor == "inner" else -1)
    flanks = [_flank(sizes, rotor, part, n, angles, standoff) for n in range(len(part.radii))]
    joints = np.linspace(0, 1, per_tooth // 5 + 2)[1:-1]
    bow = 0.3j * np.sin(np.pi * joints) * (rotor == "inner")
    pairs = zip(flanks, [*flanks[1:], flanks[0]], strict=True)
    return np.concatenate([[*f, *(f[-1] + (joints + bow) * (g[0] - f[-1]))] for f, g in pairs])


def trochoid(z1, e, R2, r2, count=4000):
    """R2 e^{it} − e e^{i z2 t}, offset inwards by r2."""
    t = np.arange(count) * 2 * np.pi / count
    slow, fast = R2 * np.exp(1j * t), e * np.exp(1j * (z1 + 1) * t)
    outward = slow - (z1 + 1) * fast
    return slow - fast - r2 * outward / np.abs(outward)


def points_csv(points):
    return "x,y\n" + "".join(f"{p.real:.7f},{p.imag:.7f}\n" for p in points)
