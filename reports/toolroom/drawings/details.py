"""The sheet of a made part: three views, its dimensions, and a table of its holes."""

from collections import defaultdict
from dataclasses import dataclass, replace

from gauges.patented.shapes import GaugePart, Hole, Prism, X, Y, Z, other_axes
from metrology.geometry.contours import arc_centre
from metrology.message import Message
from reports.toolroom.drawings import symbols
from reports.toolroom.drawings.drafting import LANE, Drafting, Say
from reports.toolroom.drawings.projection import FROM_LEFT, FRONT, PLAN, View
from reports.toolroom.drawings.sheet import Listing, Sheet, number
from reports.toolroom.drawings.views import Placed

GENERAL = Message(
    "Sizes without a tolerance: ±0.1. Faces without a finish: Ra 1.6. Inside corners: R0.5 at "
    "most. Break sharp edges by 0.1, but not on a land. Threads 6H and 6g. Tolerancing to ISO 8015."
)
_SCALES = (5, 2, 1)  # ISO 5455
# For the views of an enlarged part, without their dimensions: on A3, and on A2.
_ROOM, _ROOM_FOR_OUTLINES = (140, 150), (290, 290)
_FIRST_LANE = 10.0
_LETTERS = "XYZ"


@dataclass(frozen=True)
class PartViews:
    """The plan, the front view or section above it, and the view from the left beside that."""

    part: GaugePart
    plan: Placed
    front: Placed
    side: Placed

    @classmethod
    def of(cls, part: GaugePart, say: Say) -> "PartViews":
        """Place the three views of a part. A small part is enlarged."""
        (_, right), (front, back), (bottom, _) = part.bounds
        x, y, z = (high - low for low, high in part.bounds)
        # The head and the base have small features, and are worth a larger sheet.
        room = _ROOM_FOR_OUTLINES if part.key in ("head", "base") else _ROOM
        fitting = (k for k in _SCALES if k * (x + y) <= room[0] and k * (y + z) <= room[1])
        scale = next(fitting, 1)
        d, level = Drafting(say, scale), scale * (back - bottom) + 52
        has_section = not part.whole and all(hole.axis != Y for hole in part.holes)
        section = View(Y, 1, (front + back) / 2) if has_section else FRONT
        side = complex(scale * (right + back) + 22, level)
        return cls(
            part, Placed(d, PLAN), Placed(d, section, 1j * level), Placed(d, FROM_LEFT, side)
        )

    @property
    def d(self) -> Drafting:
        """The drawing that holds the views."""
        return self.plan.d

    @property
    def origin(self) -> tuple[float, float, float]:
        """Return the tables' origin: the left end, the centre line or front face, the bottom."""
        (left, _), (front, back), (bottom, _) = self.part.bounds
        return left, 0 if abs(front + back) < 1e-6 else front, bottom

    def seen_along(self, axis: int) -> Placed:
        """The view that looks along an axis."""
        return (self.side, self.front, self.plan)[axis]

    def draw(self) -> None:
        """The lines of the three views."""
        (left, right), (front, back), (bottom, top) = self.part.bounds
        middle, cut = (front + back) / 2, self.front.view.cut is not None
        smooth = replace(self.part, grooves=[])
        self.plan.draw([smooth], hidden=True)
        self.front.draw([smooth], hidden=not cut)
        self.side.draw([self.part], hidden=not self.part.grooves)
        if cut or self.origin[Y] == 0:
            self.plan.centre_line(complex(left, middle), complex(right, middle))
            self.side.centre_line(complex(middle, bottom), complex(middle, top))
        for hole in self.part.holes:
            self.seen_along(hole.axis).centre_mark(hole)

    def draw_marks(self) -> None:
        """The datums and tolerance frames."""
        (_, back), (bottom, top) = self.part.bounds[Y:]
        rows = {
            "above front": (self.front, self.front.at(1j * top).imag + 10),
            "below front": (self.front, self.front.at(1j * bottom).imag - 9),
            "above plan": (self.plan, self.plan.at(1j * back).imag + 14),
        }
        for name, (view, row) in rows.items():
            chosen = [(view.at(mark.at), mark) for mark in self.part.marks if mark.view == name]
            symbols.marks(self.d, chosen, row)


def _faces(part: GaugePart, axis: int) -> dict[float, Prism]:
    """The coordinate of each face to dimension along an axis, and a prism that has that face."""
    low, high = part.bounds[axis]
    faces: dict[float, Prism] = {}
    for prism in (*part.prisms, *part.cuts):
        if prism in part.prisms or not prism.plain:
            for end in prism.bounds[axis]:
                if low - 1e-6 <= end <= high + 1e-6:
                    faces.setdefault(round(end, 6), prism)
    for toleranced_axis, face in part.tolerances:
        if toleranced_axis == axis:
            faces.setdefault(round(face, 6), part.prisms[0])
    return dict(sorted(faces.items()))


def _nearest(part: GaugePart, prism: Prism, axis: int, at: float, toward: int, side: int) -> float:
    """Where the extension line of a face starts: at its low (0) or high (1) end along `toward`."""
    plane = other_axes(prism.axis)
    if {axis, toward} == set(plane):
        points = prism.outline.points(0.2)
        along, across = (points.real, points.imag)[:: 1 if axis == plane[0] else -1]
        on_face = across[abs(along - at) <= abs(along - at).min() + 1e-6]
        end = float(on_face.max() if side else on_face.min())
    else:
        end = prism.bounds[toward][side]
    return min(max(end, part.bounds[toward][0]), part.bounds[toward][1])


def dimension(views: PartViews, *, widths_right: bool = False) -> None:
    """X under the plan and Z left of the front view, from the origin. Y beside the plan."""
    part = views.part
    for axis, toward, view in ((X, Y, views.plan), (Y, X, views.plan), (Z, X, views.front)):
        along, across = (1, 1j) if axis == X else (1j, 1)
        side = int(widths_right and axis == Y)
        points = {
            face: view.at(along * face + across * _nearest(part, prism, axis, face, toward, side))
            for face, prism in _faces(part, axis).items()
        }
        spans = sorted(_spans(views, axis, list(points)), key=lambda span: abs(span[1] - span[0]))
        edge = (view.at(across * part.bounds[toward][side]) / across).real
        for n, (start, end) in enumerate(spans):
            text = f"<> {part.tolerances.get((axis, end), '')}".strip()
            lane = edge + (1 if side else -1) * (_FIRST_LANE + LANE * n)
            for prism in part.prisms:
                low, high = prism.bounds[axis]
                if prism.is_round and prism.axis != axis and abs(end - start - (high - low)) < 1e-5:
                    text = f"Ø{text}"
                    if prism.axis == toward:  # a step of a turned part has its diameter on it
                        lane = view.at(0.5j * sum(prism.span)).imag
            views.d.linear(points[start], points[end], lane, upright=axis != X, text=text)


def _spans(views: PartViews, axis: int, faces: list[float]) -> list[tuple[float, float]]:
    """Faces that mirror each other get one width. Any other is dimensioned from the first."""
    part = views.part
    is_turned = all(prism.is_round and prism.axis != axis for prism in part.prisms)
    if is_turned and axis == Z:
        return []
    if not is_turned and (axis != Y or views.origin[Y] != 0):
        return [(faces[0], face) for face in faces[1:]]
    middle = sum(part.bounds[axis]) / 2
    spans = []
    for face in (face for face in faces if face > middle + 1e-6):
        mirror = min(faces, key=lambda other: abs(other + face - 2 * middle))
        spans.append((mirror if abs(mirror + face - 2 * middle) < 1e-5 else faces[0], face))
    return spans


def _entry(hole: Hole) -> str:
    """The side of the part from which a hole is drilled."""
    sides = (
        (Message("right side"), Message("left side")),
        (Message("back side"), Message("front side")),
        (Message("top side"), Message("bottom side")),
    )
    return sides[hole.axis][hole.span[1] > hole.span[0]]


def hole_table(views: PartViews) -> Listing:
    """Label each hole on the views. Holes that mirror each other share a label and a row."""
    rows: defaultdict[tuple[str, ...], list[Hole]] = defaultdict(list)
    for hole in sorted(views.part.holes, key=lambda hole: (-hole.axis, hole.at.real)):
        place = ["", "", ""]
        for axis, value in zip(other_axes(hole.axis), (hole.at.real, hole.at.imag), strict=True):
            place[axis] = number(value - views.origin[axis])
        mirrored = [other.at for other in views.part.holes if other.callout == hole.callout]
        mirror = hole.at.conjugate() if hole.axis == Z else -hole.at.conjugate()
        if hole.axis != Y and mirror != hole.at and mirror in mirrored:
            place[Y] = "±" + place[Y].lstrip("-")
        rows[*place, _entry(hole), hole.callout].append(hole)
    labelled: set[tuple[int, complex]] = set()
    for n, holes in enumerate(rows.values(), 1):
        for hole in holes:
            view, size = (
                views.seen_along(hole.axis),
                max(hole.diameter, *(hole.counterbore or (0,))[:1]),
            )
            way = -1 - 1j if (hole.axis, hole.at) in labelled else 1 - 1j
            views.d.label(f"H{n}", view.at(hole.at), way, views.d.scale * size / 2)
            labelled.add((hole.axis, hole.at))
    header = [Message("Hole"), *_LETTERS, Message("Drill from"), Message("Size")]
    body = [[f"H{n}", *row] for n, row in enumerate(rows, 1)]
    return Listing((16, 19, 19, 15, 29, 82), [header, *body])


def corner_table(views: PartViews, outline: Prism) -> Listing:
    """Number the corners of an outline. Of a symmetrical one, only the upper half is listed."""
    first, second = other_axes(outline.axis)
    origin = complex(views.origin[first], views.origin[second])
    view, halved = views.seen_along(outline.axis), outline.axis == Z
    middle = complex(outline.outline.vertices.mean())
    rows: list[list[str]] = []
    for start, end, bulge in outline.outline.pieces():
        if halved and start.imag > 0:
            continue
        # The half that is walked first lies at −Y, so its mirror image is shown.
        at = start.conjugate() if halved else start
        edge: str = Message("straight line")
        if bulge:
            centre = arc_centre(start, end, bulge) - origin
            edge = Message(
                "arc R{radius}, centre X {x}, Y {y}",
                radius=number(abs(start - origin - centre), 4),
                x=number(centre.real, 4),
                y=number(-centre.imag, 4),
            )
        if halved and end.imag > 0:
            edge = Message("{edge}, to the mirror image", edge=edge)
        name = str(len(rows) + 1)
        rows.append([name, number((at - origin).real, 4), number((at - origin).imag, 4), edge])
        away = (at - middle) / abs(at - middle) + (1j if halved else 0)
        views.d.label(name, view.at(at), away)
    header = [
        Message("Corner"),
        _LETTERS[first],
        _LETTERS[second],
        Message("Edge to the next corner"),
    ]
    return Listing((18, 22, 22, 118), [header, *rows])


def origin_note(views: PartViews) -> str:
    """Where the tables' coordinates start, and what the upper view is."""
    origin = Message("X starts at the left end, Z at the bottom, and Y at the front face.")
    if views.origin[Y] == 0:
        origin = Message("X starts at the left end, Z at the bottom, and Y at the centre line.")
    if views.front.view.cut is None:
        return origin
    return Message("The upper left view is cut on the centre line. {origin}", origin=origin)


def part_sheet(name: str, title: str, views: PartViews, tables: list[Listing]) -> Sheet:
    """Finish the views of a made part with their labels, tables and notes."""
    part = views.part
    notes = [*part.notes, origin_note(views)]
    if part.outline:
        tables.append(corner_table(views, part.outline))
    if part.holes:
        tables.insert(0, hole_table(views))
    if sum(hole.precise and hole.axis == Z for hole in part.holes) > 1:
        notes.append(
            Message(
                "Upright holes with a fit, such as H7, lie within ±0.02 of their Y, and keep their "
                "distances from each other within ±0.005."
            )
        )
    return Sheet(
        name, title, Message("Part drawing"), part.specification, views.d, [*notes, GENERAL], tables
    )
