"""Pictures of a rotor with its sizes: those of the drawing, and where a micrometer goes."""

import cmath
import math

import numpy as np

from metrology.arrays import Points
from metrology.design import RotorDesign
from metrology.geometry.contours import Contour, rim_radius, rotor_contour
from metrology.geometry.forms import drawing_diameters
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS, HandSize
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.estimate import model_of
from metrology.message import Message, led_by
from reports.document.content import Colour, Series, Sketch, curve, mm

_TITLES = {"inner": Message("Inner rotor"), "outer": Message("Outer rotor")}
_ANVIL = np.array([0.5j, 1 + 0.5j, 1 - 0.5j, -0.5j])  # its face is at 0, and its body along +x
_COLOURS: tuple[Colour, ...] = ("blue", "green")


def _circle(centre: complex, radius: float) -> Points:
    return Contour.circle(centre, radius).points(radius / 20)


def _metal(design: RotorDesign, kind: Rotor, turn: complex = 1) -> list[Series]:
    """Return a rotor's outline. A ring also shows its rim and its whole rollers."""
    rotors = design.rotors
    outlines = [rotor_contour(rotors, kind).points(rotors.outer.roller_radius / 10)]
    if kind == "outer":
        outlines += [_circle(at, rotors.outer.roller_radius) for at in rotors.outer.centres()]
        outlines.append(_circle(0, rim_radius(rotors)))
    return [curve(turn * points, "grey", closed=True) for points in outlines]


def _dimension(start: complex, end: complex, head: float, colour: Colour) -> Series:
    """Return a line with an arrow at each end."""
    barbs = head * (end - start) / abs(end - start) * np.exp([0.3j, -0.3j])
    ends = [start + barbs[0], start, start + barbs[1], start, end, end - barbs[0], end]
    return curve(np.array([*ends, end - barbs[1]]), colour)


def drawing_sketch(design: RotorDesign, kind: Rotor) -> Sketch:
    """Return a rotor with the diameters that its drawing states."""
    series, labels = _metal(design, kind), []
    ring, reach = design.rotors.outer, design.rotors.inner.tip_radius
    diameters = drawing_diameters(design.rotors, kind)
    for n, (diameter, length) in enumerate(diameters.items()):
        # Each circle has its line at another slant, and a roller's lies on the first roller.
        is_roller = math.isclose(length, 2 * ring.roller_radius)
        centre = complex(ring.pitch_radius) if is_roller else 0j
        half, colour = cmath.rect(length / 2, 0.25 + 1.3 * n), _COLOURS[n]
        caption = led_by(diameter.label, f"{length:g}")
        series.append(curve(_circle(centre, length / 2), colour, caption, closed=True))
        series.append(_dimension(centre - half, centre + half, reach / 12, colour))
        place = 0.62 * centre if is_roller else 0.45 * half + 0.2j * half * (1 + 0.6 * n)
        labels.append((place.real, place.imag, f"Ø{length:g}"))
    return Sketch(_TITLES[kind], series, labels)


def hand_sketch(design: RotorDesign, kind: Rotor, size: HandSize, position: int = 0) -> Sketch:
    """Return a rotor with the anvils and the pins in place, at one position counted from 0."""
    count, reach = design.rotors.positions(kind), design.rotors.inner.tip_radius
    turn = 1 / size.direction  # the instrument lies level, as the inspector holds it
    series = _metal(design, kind, turn)
    for pin in size.pins:
        caption = Message("pin Ø{pin:g}", pin=design.pin_diameter)
        series.append(
            curve(turn * _circle(pin, design.pin_diameter / 2), "blue", caption, closed=True)
        )
    right, left = (turn * end for end in size.ends)
    # A bore gauge presses outwards from between the rollers, and a micrometer closes from outside.
    body = reach / 5 * (-1 if size.name == "between_rollers" else 1)
    for face, way in ((right, body), (left, -body)):
        series.append(curve(face + way * _ANVIL, "orange", Message("anvils"), closed=True))
    radius = 0.8 * reach if kind == "inner" else design.rotors.outer.pitch_radius
    places = turn * radius * np.exp(2j * np.pi * (np.arange(count) - position) / count)
    labels = [(at.real, at.imag, str(n)) for n, at in enumerate(places.tolist(), 1)]
    return Sketch(led_by(HAND_SIZE_WORDS[size.name], mm(size.nominal)), series, labels)


def hand_sketches(design: RotorDesign, kind: Rotor) -> list[Sketch]:
    """Return the pictures of a rotor's two hand sizes."""
    return [hand_sketch(design, kind, size) for size in model_of(design, kind).sizes]
