"""Lines, text and dimensions on a DXF drawing that remembers how much room they take."""

import cmath
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, product
from typing import Any

from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.units import MM

from metrology.geometry.contours import Contour, arc_centre

TEXT = 2.5
CHARACTER = 0.82  # a generous width of one character, in text heights
LANE = 7.0  # between stacked dimensions
# Name: colour, line type, line weight in 0.01 mm.
LAYERS = {
    "FRAME": (7, "CONTINUOUS", 50),
    "VISIBLE": (7, "CONTINUOUS", 35),
    "WORKING": (1, "CONTINUOUS", 50),
    "HOLES": (3, "CONTINUOUS", 35),
    "DRILLED": (8, "DASHED", 18),
    "THIN": (7, "CONTINUOUS", 18),
    "HIDDEN": (8, "DASHED", 18),
    "CENTRE": (8, "CENTER", 18),
    "ROTOR": (5, "PHANTOM", 25),
    "HATCH": (8, "CONTINUOUS", 13),
    "DIMENSIONS": (7, "CONTINUOUS", 18),
    "TEXT": (7, "CONTINUOUS", 25),
}
DASHES = {"DASHED": (3, 1), "CENTER": (8, 1, 1, 1), "PHANTOM": (6, 1, 1, 1, 1, 1)}
# LibreCAD finds its font by the style's name, and only this one of them has П.
_FONT = "unicode"
_DIMENSIONS: dict[str, Any] = {
    "dimtxt": TEXT,
    "dimasz": 2.5,
    "dimexe": 1.5,
    "dimexo": 0.8,
    "dimgap": 0.8,
    "dimdec": 3,
    "dimadec": 3,
    "dimzin": 8,
    "dimlfac": 1.0,
    "dimscale": 1.0,
    "dimtad": 1,
    "dimtih": 0,
    "dimtoh": 0,
    "dimdsep": ord("."),
}
_ALIGN = {"left": TextEntityAlignment.LEFT, "centre": TextEntityAlignment.MIDDLE_CENTER}


Say = Callable[[str], str]  # puts a Message into the language of the sheets


def xy(point: complex) -> tuple[float, float]:
    """A point as the pair of numbers that ezdxf takes."""
    return float(point.real), float(point.imag)


def literal(text: str) -> str:
    """Text that CAD prints as it is, with no %%, ^ or backslash code taking effect."""
    text = re.sub("%(?=[%Ø])", "% ", text).replace("^", "^ ").replace("\\", "/")
    return text.replace("–", "-").replace("−", "-").replace("Ø", "%%c")  # CAD's fonts have no dash


def text_width(text: str, height: float = TEXT) -> float:
    """The room that a line of text needs, in any of the fonts that CAD may use."""
    cyrillic = sum("\u0400" <= character <= "\u04ff" for character in text)
    return height * (CHARACTER * len(text) + 0.12 * cyrillic)


class Drafting:
    """One DXF file. Views are drawn `scale` times their size, and dimensions show the true size."""

    def __init__(self, say: Say = str, scale: float = 1.0) -> None:
        self.say, self.scale = say, scale
        self._texts: list[tuple[complex, complex]] = []  # the middle and half the size of each
        style = _DIMENSIONS | {"dimlfac": 1 / scale}
        self.document = new("R2010", units=MM)
        self.space = self.document.modelspace()
        self._reached: list[complex] = []
        for name, dashes in DASHES.items():
            pattern = [
                float(sum(dashes)),
                *(length * (-1.0) ** n for n, length in enumerate(dashes)),
            ]
            self.document.linetypes.add(name, pattern, description=name.lower())
        for name, (colour, linetype, weight) in LAYERS.items():
            self.document.layers.add(name, color=colour, linetype=linetype, lineweight=weight)
        self.document.styles.add(_FONT, font="arial.ttf")
        self.document.dimstyles.new("ISO", dxfattribs={**style, "dimtxsty": _FONT, "dimblk": ""})
        # LibreCAD draws dimensions anew, from the header and not from the style.
        for name, value in {
            **style,
            "dimtxsty": _FONT,
            "dimstyle": "ISO",
            "lwdisplay": 1,
        }.items():
            self.document.header[f"${name.upper()}"] = value

    def extent(self) -> tuple[complex, complex]:
        """The lower left and upper right corners of all that is drawn so far."""
        xs, ys = zip(*map(xy, self._reached), strict=True)
        return complex(min(xs), min(ys)), complex(max(xs), max(ys))

    def reach(self, *points: complex) -> None:
        """Count these points into the extent."""
        self._reached += points

    def line(self, *points: complex, layer: str = "THIN") -> None:
        """Straight lines from each point to the next."""
        for start, end in pairwise(points):
            self.space.add_line(xy(start), xy(end), dxfattribs={"layer": layer})
        self.reach(*points)

    def circle(self, centre: complex, radius: float, layer: str = "VISIBLE") -> None:
        """A whole circle."""
        self.space.add_circle(xy(centre), radius, dxfattribs={"layer": layer})
        self.reach(centre - radius * (1 + 1j), centre + radius * (1 + 1j))

    def contour(self, contour: Contour, layer: str = "VISIBLE") -> None:
        """Draw a contour as separate lines and arcs, which any CAD can pick and measure."""
        self.edges(contour.pieces(), layer)

    def edges(self, edges: Iterable[tuple[complex, complex, float]], layer: str) -> None:
        """Lines and arcs, each given by its start, end and bulge."""
        for start, end, bulge in edges:
            if not bulge:
                self.line(start, end, layer=layer)
                continue
            centre = arc_centre(start, end, bulge)
            first, last = (
                math.degrees(cmath.phase(p - centre))
                for p in ((start, end) if bulge > 0 else (end, start))
            )
            self.space.add_arc(
                xy(centre), abs(start - centre), first, last, dxfattribs={"layer": layer}
            )
            self.reach(start, end, (start + end) / 2 - 0.5j * bulge * (end - start))

    def triangle(self, *corners: complex) -> None:
        """A filled triangle."""
        self.space.add_solid([xy(corner) for corner in corners], dxfattribs={"layer": "THIN"})

    def polyline(self, contour: Contour, layer: str) -> None:
        """Draw a contour as one closed entity, which is what a CAM program wants."""
        vertices = [(*xy(start), bulge) for start, _, bulge in contour.pieces()]
        # Flag 128 runs a line type's dashes on across short arcs.
        self.space.add_lwpolyline(
            vertices, "xyb", close=True, dxfattribs={"layer": layer, "flags": 128}
        )
        left, bottom, right, top = contour.bounds()
        self.reach(complex(left, bottom), complex(right, top))

    def hatch(self, loops: Sequence[Contour], angle: float, spacing: float) -> None:
        """A cut face. A loop inside another one is a hole."""
        hatch = self.space.add_hatch(dxfattribs={"layer": "HATCH"}, color=256)
        hatch.set_pattern_fill("ANSI31", color=256, scale=spacing / 3.175, angle=angle)
        for loop in loops:
            hatch.paths.add_polyline_path([(*xy(at), bulge) for at, _, bulge in loop.pieces()])

    def text(self, text: str, at: complex, height: float = TEXT, align: str = "left") -> None:
        """One line. A Message is translated."""
        text = self.say(text)
        entity = self.space.add_text(
            literal(text), height=height, dxfattribs={"layer": "TEXT", "style": _FONT}
        )
        entity.set_placement(xy(at), align=_ALIGN[align])
        half = complex(text_width(text, height), height) / 2
        middle = at + half if align == "left" else at
        self._texts.append((middle, half))
        self.reach(middle - half, middle + half)

    def label(
        self, text: str, target: complex, away: complex, clear: float = 0.0, leader: bool = True
    ) -> None:
        """A short text on a leader, at the nearest free place, and towards `away` if it can be.

        The leader starts `clear` from the target.
        """
        half = complex(text_width(text) / 2 + 0.6, TEXT / 2 + 0.6)
        for distance, turn in product(range(4, 40, 3), (0, 0.6, -0.6, 1.2, -1.2, 1.8, -1.8)):
            way = cmath.rect(1, cmath.phase(away) + turn)
            at = target + (clear + distance + abs(way.real) * (half.real - 2)) * way
            if self._is_free(at, half):
                break
        edge = min(half.real / max(abs(way.real), 1e-9), half.imag / max(abs(way.imag), 1e-9))
        if leader:
            self.line(target + clear * way, at - edge * way)
        self.text(text, at, align="centre")

    def _is_free(self, at: complex, half: complex) -> bool:
        return not any(
            abs((at - middle).real) < (half + other).real
            and abs((at - middle).imag) < (half + other).imag
            for middle, other in self._texts
        )

    def _dimension(self, dimension: Any, *reached: complex) -> None:
        dimension.dimension.dxf.layer = "DIMENSIONS"
        dimension.render()
        for text in dimension.dimension.get_geometry_block().query("MTEXT"):
            along = cmath.rect(text_width(text.text) / 2, math.radians(text.get_rotation()))
            half = complex(abs(along.real), abs(along.imag)) + TEXT / 2 * (1 + 1j)
            self._texts.append((complex(*text.dxf.insert.vec2), half))
            self.reach(self._texts[-1][0] - half, self._texts[-1][0] + half)
        self.reach(*(point + corner for point in reached for corner in (-4 - 4j, 4 + 4j)))

    def linear(
        self, start: complex, end: complex, lane: float, *, upright: bool = False, text: str = "<>"
    ) -> None:
        """A horizontal dimension at the height `lane`, or an upright one at that x."""
        way = 1j if upright else 1
        first, last = sorted((point / way).real for point in (start, end))
        across = lane if upright else 1j * lane
        width = text_width(text.replace("<>", f"{round((last - first) / self.scale, 3):g}"))
        # Too short for its figure: on the side where no extension line runs.
        edge, out = (last, 1) if upright else (first, -1)
        fits = width < last - first
        middle = (first + last) / 2 if fits else edge + out * (3.5 + width / 2)
        beside = across + way * middle + 1j * way * (TEXT / 2 + 0.8)
        dimension = self.space.add_linear_dim(
            xy(across + way * first),
            xy(start),
            xy(end),
            angle=90 * upright,
            text=literal(text),
            dimstyle="ISO",
        )
        if not fits:
            self.line(
                across + way * edge, across + way * (middle + out * width / 2), layer="DIMENSIONS"
            )
            dimension.set_location(xy(beside), leader=False, relative=False)
        self._dimension(dimension, across + way * first, across + way * last)

    def radius(self, centre: complex, on: complex, out: float, text: str = "<>") -> None:
        """The text stands `out` from the arc along the radius; inwards where negative."""
        outward = (on - centre) / abs(on - centre)
        place = on + out * outward
        # LibreCAD draws neither the R nor the line to the text by itself.
        text = text.replace("<>", f"R{round(abs(on - centre) / self.scale, 3):g}")
        self.line(on, place, layer="DIMENSIONS")
        dimension = self.space.add_radius_dim(
            xy(centre),
            radius=abs(on - centre),
            location=xy(place),
            text=literal(text),
            dimstyle="ISO",
            override={"dimtmove": 1, "dimtofl": 0},
        )
        self._dimension(dimension, place)

    def angular(
        self, apex: complex, first: complex, second: complex, radius: float, text: str = "<>"
    ) -> None:
        """Dimension the angle counter-clockwise from the ray through `first` to `second`."""
        middle = sum((point - apex) / abs(point - apex) for point in (first, second))
        place = apex + radius * middle / abs(middle)
        dimension = self.space.add_angular_dim_2l(
            xy(place),
            (xy(apex), xy(second)),
            (xy(apex), xy(first)),
            text=literal(text),
            dimstyle="ISO",
        )
        ends = (apex + radius * (point - apex) / abs(point - apex) for point in (first, second))
        self._dimension(dimension, place, *ends)
        # ezdxf draws from the second line to the first, but measures the other way round.
        dimension.dimension.dxf.defpoint3, dimension.dimension.dxf.defpoint = xy(first), xy(second)

    def to_bytes(self) -> bytes:
        """The DXF file."""
        low, high = self.extent()
        self.space.reset_extents((*xy(low), 0), (*xy(high), 0))
        self.document.set_modelspace_vport(1.1 * max(xy(high - low)), xy((low + high) / 2))
        text = io.StringIO()
        self.document.write(text)
        return self.document.encode(text.getvalue())
