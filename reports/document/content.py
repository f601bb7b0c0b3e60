"""What a result says, apart from where it is shown: the terminal and the PDF both print this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np

from metrology.arrays import Floats, Points
from metrology.lot import Fingerprint
from metrology.message import Message

Values = Sequence[float] | Floats
Colour = Literal["blue", "orange", "green", "red", "grey", "purple", "black"]
COLOURS: dict[Colour, str] = {
    "blue": "#1f5fa8",
    "orange": "#b85c00",
    "green": "#1b7837",
    "red": "#c1272d",
    "grey": "#707070",
    "purple": "#7b3f98",
    "black": "#111111",
}
VERDICT_COLOURS: dict[str, Colour] = {
    "accept": "green",
    "rework": "orange",
    "reject": "red",
    "uncertain": "purple",
    "incomplete": "grey",
    "measured": "blue",
}


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Banner:
    """The answer, to be seen at a glance."""

    text: str
    colour: Colour


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Barcode:
    text: str


@dataclass(frozen=True)
class TickBox:
    text: str = "[ ]"


Cell = str | Banner | Barcode | TickBox


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l or r."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    align: str


@dataclass(frozen=True, eq=False)
class Series:
    """For `bars`, x holds the edges, one more than y. For `spans`, y runs up to `top`."""

    kind: Literal["line", "points", "bars", "spans"]
    x: Values
    y: Values
    colour: Colour = "blue"
    label: str = ""
    top: Values = ()


def curve(points: Points, colour: Colour, label: str = "", *, closed: bool = False) -> Series:
    """A line through points of the plane."""
    points = np.append(points, points[0]) if closed else points
    return Series("line", points.real, points.imag, colour, label)


@dataclass(frozen=True)
class Rule:
    """A limit or a mark: a dashed line at a value of x or y."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    colour: Colour = "red"


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    rules: Sequence[Rule] = ()


@dataclass(frozen=True)
class Polar:
    """П by position, with the limits as circles."""

    title: str
    values: Sequence[float | None]
    limits: Sequence[float]
    colour: Colour = "blue"


@dataclass(frozen=True, eq=False)
class Sketch:
    """Shapes at true proportions, y upwards. Labels are (x, y, text)."""

    title: str
    series: Sequence[Series]
    labels: Sequence[tuple[float, float, str]] = ()


Figure = Plot | Polar | Sketch


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]
    columns: int = 2


@dataclass(frozen=True)
class Signatures:
    roles: Sequence[str]


QC_SIGNATURES = Signatures([Message("Inspector"), Message("Quality manager")])


@dataclass(frozen=True)
class Labels:
    """To be cut out: each a large sign, then lines of text."""

    labels: Sequence[Sequence[str]]


Block = Heading | Text | Banner | Facts | Table | Figures | Labels | Signatures


@dataclass(frozen=True)
class Letterhead:
    """Who issues a report, and for whom. `logo` is a PNG or JPEG. An empty field is not printed."""

    company: str = ""
    logo: bytes | None = None
    number: str = ""
    customer: str = ""
    order: str = ""
    drawing: str = ""


@dataclass
class Document:
    """Phrases are Messages, translated when printed; plain strings are printed as they are."""

    title: str
    subject: str = ""
    blocks: list[Block] = field(default_factory=list)
    inputs: Sequence[Fingerprint] = ()
    letterhead: Letterhead | None = None
    issued: datetime | None = None  # for a document that must print the same every time
    number: str = ""  # for one that keeps its number, unless the letterhead gives another
    one_page: bool = False

    def add(self, *blocks: Block) -> None:
        """Append blocks."""
        self.blocks += blocks


@dataclass(frozen=True)
class Result:
    """A small result in both its forms: for a program, and for a reader."""

    figures: dict[str, Any]
    document: Document

    def warn(self, *warnings: str) -> "Result":
        """Put warnings at the top of the document, and into the JSON's `warnings`."""
        self.figures.setdefault("warnings", []).extend(warnings)
        self.document.blocks[:0] = map(Text, warnings)
        return self


def histogram(values: Values, colour: Colour = "blue") -> Series:
    """Bars that count the values in 5 to 40 equal bins."""
    low, high = float(np.min(values)), float(np.max(values))
    pad = 0.0 if high - low > 1e-9 * abs(high) else 1e-5 * abs(high) or 0.5
    bins = int(np.clip(np.sqrt(len(values)) + 2, 5, 40))
    counts, edges = np.histogram(values, bins, (low - pad, high + pad))
    return Series("bars", edges, counts.astype(float), colour)


def mm(length: float | None, decimals: int = 4) -> str:
    """A length in mm, or a dash for none."""
    return "—" if length is None else f"{length:z.{decimals}f}"


def um(length: float | None) -> str:
    """A length that is given in mm, printed in µm; or a dash for none."""
    return "—" if length is None else f"{length * 1000:z.1f}"


def figure(value: float | None, digits: int = 5) -> str:
    """A number with this many significant digits, or a dash for none."""
    return "—" if value is None else f"{value:z.{digits}g}"
