"""The annotated picture of a rotor as a PNG, over its photograph where there is one."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from gauges.camera.calibration import Calibration
from gauges.camera.image import Picture
from metrology.arrays import Points
from metrology.outline.survey import Survey
from reports.document.content import COLOURS
from reports.inspection.outline import survey_sketch
from reports.render.pdf.fonts import font_file

_SIDE = 1400


def annotated_picture(
    serial: str, survey: Survey, photograph: tuple[Picture, Calibration] | None = None
) -> bytes:
    """A PNG that shows the contacts, the deviations and the flaws of one rotor."""
    sketch = survey_sketch(serial, survey)
    if photograph:
        picture, calibration = photograph
        small, factor = picture.reduced(2 * _SIDE)
        # Paled, so that the marks show on the part as well as on the backlight.
        light = picture.light[small]
        light /= max(float(light.max()), 1e-6)
        image = Image.fromarray((165 + 90 * light).astype(np.uint8)).convert("RGB")

        def place(points: Points) -> Points:
            middle = complex(*picture.size) / 2
            return calibration.to_pixels(points + survey.origin, middle) / factor
    else:
        image = Image.new("RGB", (_SIDE, _SIDE), "white")

        def place(points: Points) -> Points:
            scale = 0.38 * _SIDE / survey.form.rotors.outer.pitch_radius
            return np.asarray(scale * points.conj() + _SIDE * (0.5 + 0.5j))

    pen, size = ImageDraw.Draw(image), max(max(image.size) // 55, 10)
    font = ImageFont.truetype(font_file(), size)
    for series in sketch.series:
        spots = [(p.real, p.imag) for p in place(np.asarray(series.x) + 1j * np.asarray(series.y))]
        if series.kind == "line":
            pen.line(spots, COLOURS[series.colour], width=max(size // 10, 1), joint="curve")
        else:
            for spot in spots:
                pen.circle(spot, size / 5, COLOURS[series.colour])
    spots_at = place(np.array([complex(x, y) for x, y, _ in sketch.labels]))
    for at, (_, _, label) in zip(spots_at, sketch.labels, strict=True):
        pen.text((at.real, at.imag), label, "black", font, anchor="mm")
    legend = {serial: "black"} | {series.label: COLOURS[series.colour] for series in sketch.series}
    for row, (label, colour) in enumerate(legend.items()):
        pen.text((size, size * (0.6 + 1.25 * row)), label, colour, font)
    output = io.BytesIO()
    image.save(output, "PNG", compress_level=3)
    return output.getvalue()
