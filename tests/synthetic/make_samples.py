"""Writes the made files of `samples/`. Run: python -m tests.synthetic.make_samples"""

from datetime import datetime, timedelta

import cv2
import numpy as np

import samples
from tests.synthetic import by_hand, images, rotors
from tests.synthetic.rotors import PRG_9


def readings(random):
    lines = [
        "Made data for the demo: PRG-22 9/10",
        "",
        'serial,rotor,position,"reading, µm",lot,time',
    ]
    for rotor, count in (("inner", 9), ("outer", 10)):
        for n in range(1, 41):
            wave = np.cos(4 * np.pi * np.arange(count) / count + random.uniform(0, 7))
            values = random.normal(3 if rotor == "inner" else -2, 17) + random.gamma(4, 1.0) * wave
            values += random.normal(0, 0.7, count)
            time = datetime(2026, 3, 2, 7, 0) + timedelta(minutes=6 * n)
            lines += [
                f"{rotor[0].upper()}-{n:03d},{rotor},{position},{value:z.0f},DEMO-1,"
                f"{time:%Y-%m-%d %H:%M}"
                for position, value in enumerate(values, 1)
                if (rotor, n, position) != ("outer", 17, 6)
            ]
    return "\n".join(lines) + "\n"


def hand_sizes(random):
    """Twelve rotors of each kind, with every position read."""
    readings = {}
    for n in range(1, 13):
        teeth = rotors.circles(9, *random.normal([29.77, 6], [0.005, 0.002]), random, 0.002)
        ring = rotors.circles(10, random.normal(39.49, 0.005), 7, random, 0.002)
        readings |= {
            f"HI-{n:02d}": by_hand.of_teeth(teeth, 14),
            f"HO-{n:02d}": by_hand.of_rollers(ring),
        }
    return "Made data for the demo: PRG-22 9/10\n\n" + by_hand.sheet(
        dict(sorted(readings.items())), 3
    )


def rough_lot(random):
    """Forty rotors of each kind with form errors near 30 µm, and their widths."""
    lines = [
        "Made data for the demo: rough PRG-22 9/10",
        "",
        "serial,rotor,width," + ",".join(f"pi {n}" for n in range(1, 11)),
    ]
    for rotor, width in (("inner", 19.98), ("outer", 20.01)):
        for n in range(1, 41):
            pi = rotors.true_pi(PRG_9, rotor, rotors.made(PRG_9, rotor, random, 0.006))
            cells = [
                f"{value:.3f}"
                for value in (random.normal(width, 0.004), *pi + random.normal(0, 0.008))
            ]
            lines.append(",".join([f"R{rotor[0].upper()}-{n:02d}", rotor, *cells]))
    return "\n".join(lines) + "\n"


def photograph(path, rotor, part, random):
    """Without noise, so that the file stays small. The dust lies on the glass, off the rotor."""
    loops = images.loops_of(rotors.outline(PRG_9, rotor, part), rotor, splines=14)
    light = images.light(loops, 0.05, random, vignette=0.15, shape=(2200, 2200))
    clear = cv2.erode((light > 0.6).astype(np.uint8), np.ones((41, 41), np.uint8))
    for row, column in random.choice(np.argwhere(clear), 8).tolist():
        cv2.circle(light, (column, row), int(random.integers(2, 5)), 0.3, -1, cv2.LINE_AA)
    path.parent.mkdir(exist_ok=True)
    pixels = images.digitised(light, random, noise=0)
    cv2.imwrite(str(path), pixels, [cv2.IMWRITE_PNG_COMPRESSION, 9])


if __name__ == "__main__":
    random = np.random.default_rng(22)
    (samples.FOLDER / "readings" / "lot.csv").write_text(readings(random), "utf-8")
    for rotor in ("inner", "outer"):
        part = rotors.made(PRG_9, rotor, random, 0.001)
        part.wear[3] = 0.004 * (rotor == "inner")
        folder = samples.FOLDER / "images"
        photograph(folder / f"{rotor[0].upper()}-photo.png", rotor, part, random)
        photograph(folder / "masters" / f"{rotor}.png", rotor, rotors.made(PRG_9, rotor), random)
    (samples.FOLDER / "readings" / "by-hand.csv").write_text(hand_sizes(np.random.default_rng(23)))
    (samples.FOLDER / "rough" / "lot.csv").write_text(rough_lot(np.random.default_rng(24)))
