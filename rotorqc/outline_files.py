"""Images, DXF drawings and tables of points: the files that show a rotor's outline."""

from pathlib import Path
from typing import TYPE_CHECKING

from gauges.files import PathLike, Source, named, read_source
from metrology.design import Design
from metrology.errors import InputError
from metrology.measurement import Measurement
from metrology.outline.survey import Survey
from rotorqc.designs import MOST_TEETH
from rotorqc.settings import Settings

if TYPE_CHECKING:
    from gauges.outlines.surveyed import Outlines
    from metrology.outline.identify import Identity

_IMAGES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp")
_IMAGE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_IMAGE_LIMIT_MB = 2500


def is_image(source: Source) -> bool:
    return source.suffix in _IMAGES or source.data.startswith(_IMAGE_MARKS)


def named_as_image(file: PathLike | Source) -> bool:
    return Path(file.name if isinstance(file, Source) else file).suffix.lower() in _IMAGES


def open_source(file: PathLike | Source) -> Source:
    if isinstance(file, Source):
        return file
    return read_source(file, _IMAGE_LIMIT_MB) if named_as_image(file) else read_source(file)


def read_outlines(source: Source, settings: Settings) -> "Outlines":
    """The figures of a DXF drawing or of a table of points."""
    if source.suffix != ".dxf":
        from gauges.outlines.points import read_points

        return read_points(source, settings.unit, settings.encoding)
    from gauges.outlines.dxf import read_dxf

    with named(source):
        return read_dxf(source, settings.unit)


def measure_outline_file(
    design: Design, source: Source, settings: Settings
) -> tuple[Measurement, Survey]:
    """Measure the rotor in one file. Raises NoHeader for a table that holds no points."""
    if is_image(source):
        with named(source):
            return _measure_image(design, source, settings)
    from gauges.outlines.surveyed import measure_outlines

    outlines = read_outlines(source, settings)
    with named(source):
        result = measure_outlines(
            outlines, design, settings.rotor, settings.probe_radius, settings.cmm_uncertainty
        )
        if settings.pictures:
            from reports.picture import write_picture

            write_picture(settings.pictures, source.stem, result.survey)
        return result.measurement(source), result.survey


def _measure_image(
    design: Design, source: Source, settings: Settings
) -> tuple[Measurement, Survey]:
    from gauges.optical.camera import measure_picture
    from gauges.optical.image import read_picture

    picture = read_picture(source, settings.gamma)
    result = measure_picture(picture, design, settings.scale(), settings.rotor)
    if settings.pictures:
        from reports.picture import write_picture

        write_picture(settings.pictures, source.stem, result.survey, (picture, settings.scale()))
    return result.measurement(source), result.survey


def identify_file(
    source: Source, outlines: "Outlines | None", settings: Settings, roller_radius: float | None
) -> "Identity":
    """Fit a shape to a file's outlines, or to its image where it has none."""
    from metrology.outline.identify import identify_among

    if outlines is not None:
        try:
            return identify_among(outlines.figures, settings.rotor, roller_radius)
        except InputError:
            if not outlines.spare:
                raise
            # The largest of the drawing's equal circles; smaller ones are bolt holes.
            return identify_among(outlines.spare[:1], "outer", None)
    from gauges.optical.camera import sight
    from gauges.optical.image import read_picture

    picture = read_picture(source, settings.gamma)
    try:
        return identify_among(
            [sight(picture, settings.scale()).points], settings.rotor, roller_radius
        )
    except InputError:  # the largest outline may be a square housing
        within = sight(picture, settings.scale(), counts=range(5, MOST_TEETH + 2))
        return identify_among([within.points], settings.rotor, roller_radius)
