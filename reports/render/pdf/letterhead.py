"""The top of a report's first page: the company, the report's number and the customer's fields."""

import hashlib
import io
from datetime import datetime

from PIL import Image, ImageOps
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from metrology.errors import InputError
from metrology.message import Message
from reports.document.content import Document, Facts, Letterhead
from reports.render.pdf import fonts
from reports.render.pdf.figures import ink

LOGO_LIMIT_MB = 5
_MOST_PIXELS = 25_000_000
_KEPT_PIXELS = (900, 240)
_LOGO_BOX = (135.0, 34.0)  # points
_NAME_SIZE = 12.0


def checked_logo(data: bytes) -> bytes:
    """A picture as a small PNG. Raises InputError for a file that is not a PNG or a JPEG."""
    try:
        image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
        if len(data) > LOGO_LIMIT_MB * 1_000_000 or image.width * image.height > _MOST_PIXELS:
            raise ValueError
        small = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(
            Message(
                "The logo must be a PNG or JPEG of up to {limit} MB and 25 megapixels.",
                limit=LOGO_LIMIT_MB,
            )
        ) from None
    small.thumbnail(_KEPT_PIXELS)
    output = io.BytesIO()
    small.save(output, "PNG")
    return output.getvalue()


def report_number(document: Document, issued: datetime) -> str:
    """The number that was given, or else one made of the time and of what the report is about."""
    if number := (document.letterhead and document.letterhead.number) or document.number:
        return number
    about = repr((document.title, document.subject, document.inputs, issued.isoformat()))
    return f"{issued:%Y%m%d-%H%M}-{hashlib.sha256(about.encode()).hexdigest()[:4].upper()}"


def fields(letterhead: Letterhead, number: str, issued: datetime) -> Facts:
    """The fields that are filled."""
    rows = (
        (Message("Report number"), f"{number} · {issued:%Y-%m-%d}"),
        (Message("Customer"), letterhead.customer),
        (Message("Customer's order"), letterhead.order),
        (Message("Drawing"), letterhead.drawing),
    )
    return Facts([(name, value) for name, value in rows if value])


class CompanyBand(Flowable):
    """The company's name on the left and its logo on the right, over a rule."""

    def __init__(self, letterhead: Letterhead, width: float) -> None:
        super().__init__()
        self.logo = letterhead.logo
        self.lines = fonts.wrapped(
            letterhead.company, width - _LOGO_BOX[0] - 10, _NAME_SIZE, fonts.BOLD
        )
        self.width = width
        self.height = max(_LOGO_BOX[1] if self.logo else 0, 1.2 * _NAME_SIZE * len(self.lines)) + 6
        self.spaceAfter = 8

    def draw(self) -> None:
        """ReportLab calls this to put the band on the page."""
        canvas = self.canv
        canvas.setFont(fonts.BOLD, _NAME_SIZE)
        canvas.setFillColor(ink("black"))
        for n, line in enumerate(reversed(self.lines)):
            canvas.drawString(0, 8 + 1.2 * _NAME_SIZE * n, line)
        if self.logo:
            picture, left = ImageReader(io.BytesIO(self.logo)), self.width - _LOGO_BOX[0]
            canvas.drawImage(
                picture, left, 5, *_LOGO_BOX, mask="auto", preserveAspectRatio=True, anchor="se"
            )
        canvas.setStrokeColor(ink("blue"))
        canvas.line(0, 0, self.width, 0)
