"""Rotors as SVG: the mesh in motion, and the paths that the station's page draws."""

import math
from xml.sax.saxutils import escape

from metrology.design import RotorDesign
from metrology.geometry.contours import Contour, arc_centre, rim_radius, rotor_contour
from metrology.geometry.rotor_set import Rotor, RotorSet

_SECONDS_PER_ORBIT = 4


def path(contour: Contour) -> str:
    """A contour as SVG path data. Its y runs upwards, so draw it within `scale(1,-1)`."""
    first = contour.vertices[0]
    steps = [f"M{first.real:.3f} {first.imag:.3f}"]
    for start, end, bulge in contour.pieces():
        radius = abs(start - arc_centre(start, end, bulge)) if bulge else 0
        steps.append(
            f"A{radius:.3f} {radius:.3f} 0 {abs(bulge) > 1:d} {bulge > 0:d} {end.real:.3f} "
            f"{end.imag:.3f}"
        )
    return "".join(steps) + "Z"


def rotor_path(rotors: RotorSet, rotor: Rotor) -> str:
    """The metal of a rotor, for the even-odd fill rule."""
    rim = path(Contour.circle(0, rim_radius(rotors))) if rotor == "outer" else ""
    return rim + path(rotor_contour(rotors, rotor))


def animation(design: RotorDesign) -> bytes:
    """An SVG file in which the inner rotor orbits in the outer rotor."""
    rotors, z1 = design.rotors, design.rotors.inner.teeth
    half_side, start = rim_radius(rotors) + 2, math.degrees(rotors.outer.half_pitch)

    def turning(degrees: float) -> str:
        return (
            f'<animateTransform attributeName="transform" type="rotate" from="0" to="{degrees}" '
            f'dur="{_SECONDS_PER_ORBIT * z1}s" repeatCount="indefinite"/>'
        )

    return f"""<svg xmlns="http://www.w3.org/2000/svg"
 viewBox="{-half_side} {-half_side} {2 * half_side} {2 * half_side}">
<title>{escape(design.name)}</title>
<g transform="scale(1,-1)" fill-rule="evenodd">
<path d="{rotor_path(rotors, "outer")}" fill="#8b97a3"/>
<g transform="rotate({start:.6f})"><g>{turning(360 * z1)}
<g transform="translate({rotors.eccentricity:.5f})"><g>{turning(-360 * (z1 + 1))}
<path d="{rotor_path(rotors, "inner")}" fill="#1f5fa8"/>
<circle cx="{0.7 * rotors.inner.tip_radius:.3f}" r="{half_side / 35:.3f}" fill="#fff"/>
</g></g></g></g></g></svg>
""".encode()
