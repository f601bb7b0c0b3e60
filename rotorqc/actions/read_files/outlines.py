"""Images, DXF drawings and tables of points: the files that show a rotor's outline."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from gauges.cmm.foreign import is_dxf, refuse_foreign
from gauges.files.source import PathLike, Source, named, read_source
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.measurement.measurement import Measurement
from metrology.message import Message
from metrology.outline.problems import CheckSetting, Setting
from metrology.outline.survey import Survey
from rotorqc.actions.read_files.settings import Settings
from rotorqc.design_geometry import MOST_TEETH

if TYPE_CHECKING:
    from gauges.cmm.figures import Outlines
    from gauges.cmm.identified import Identified

_IMAGES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp")
_IMAGE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_IMAGE_LIMIT_MB = 2500
_HINTS: dict[Setting, str] = {
    "rotor": Message("The option --rotor chooses the kind of rotor."),
    "probe_radius": Message("If the points are the centres of a ball, give --probe-radius."),
    "roller_radius": Message("The option --roller-radius gives the size of the rollers."),
    "mate": Message("Give --tooth-radius for round teeth, or --eccentricity for a trochoid."),
}


def is_image(source: Source) -> bool:
    """Whether the file is named as an image, or starts as one."""
    return source.suffix in _IMAGES or source.data.startswith(_IMAGE_MARKS)


def named_as_image(file: PathLike | Source) -> bool:
    """Whether the name alone says that the file is an image."""
    return Path(file.name if isinstance(file, Source) else file).suffix.lower() in _IMAGES


def idle_options(*, images: bool, others: bool) -> tuple[str, ...]:
    """The reading options that have no effect, if there are no images or no other files."""
    for_images = ("pixel_size", "scale_uncertainty", "calibration", "gamma")
    for_others = ("unit", "encoding", "probe_radius", "cmm_uncertainty")
    return (*(() if images else for_images), *(() if others else for_others))


def no_effect(options: Sequence[str]) -> list[str]:
    """The note that these options were given in vain; nothing if there are none."""
    note = Message("these options had no effect on this input: {names}", names=", ".join(options))
    return [note] if options else []


def open_source(file: PathLike | Source) -> Source:
    """Read a file that should hold a rotor. A PDF, a STEP file and the like are refused by name."""
    if not isinstance(file, Source):
        file = read_source(file, _IMAGE_LIMIT_MB) if named_as_image(file) else read_source(file)
    refuse_foreign(file)
    return file


@contextmanager
def explained(source: Source) -> Iterator[None]:
    """Lead each problem by the file's name, and add the option that may help."""
    with named(source):
        try:
            yield
        except CheckSetting as error:
            if error.setting == "probe_radius" and is_image(source):
                raise
            problem, hint = error.problems[0], _HINTS[error.setting]
            raise InputError(Message("{problem} {hint}", problem=problem, hint=hint)) from None


def headed_as_points(source: Source, settings: Settings) -> bool:
    """Whether a table holds points. Its other columns, or its title, may look like readings."""
    from gauges.cmm.point_table import find_point_table
    from gauges.cmm.points import holds_points

    try:
        return holds_points(find_point_table(source, settings.encoding))
    except InputError:
        return False


def read_outlines(source: Source, settings: Settings) -> "Outlines":
    """The figures of a DXF drawing or of a table of points."""
    if not is_dxf(source):
        from gauges.cmm.points import read_points

        return read_points(source, settings.unit, settings.encoding)
    from gauges.cmm.dxf import read_dxf

    with named(source):
        return read_dxf(source, settings.unit)


def measure_outline_file(
    design: RotorDesign, source: Source, settings: Settings
) -> tuple[Measurement, Survey]:
    """Measure the rotor in one file. Raises NoHeader for a table that holds no points."""
    from gauges.cmm.surveyed import measure_outlines

    outlines = None if is_image(source) else read_outlines(source, settings)
    photograph = None
    with explained(source):
        if outlines is None:
            from gauges.camera.camera import measure_picture
            from gauges.camera.image import read_picture

            photograph = read_picture(source, settings.gamma), settings.scale()
            result = measure_picture(photograph[0], design, photograph[1], settings.rotor)
        else:
            result = measure_outlines(
                outlines, design, settings.rotor, settings.probe_radius, settings.cmm_uncertainty
            )
        measurement = result.measurement(source, design)
        if settings.pictures is not None:
            from reports.inspection.picture import annotated_picture

            picture = annotated_picture(source.stem, result.survey, photograph)
            settings.pictures[f"{source.stem}.annotated.png"] = picture
    return measurement, result.survey


def identify_file(source: Source, settings: Settings, roller_radius: float | None) -> "Identified":
    """Fit a shape to the outline in an image, a drawing or a table of points."""
    from gauges.cmm.identified import identify_outlines

    outlines = None if is_image(source) else read_outlines(source, settings)
    with explained(source):
        if outlines is None:
            return _identify_image(source, settings, roller_radius)
        return identify_outlines(
            outlines, settings.rotor, roller_radius, unit_given=settings.unit is not None
        )


def _identify_image(
    source: Source, settings: Settings, roller_radius: float | None
) -> "Identified":
    from gauges.camera.image import read_picture
    from gauges.camera.view import check_edges, sight
    from gauges.cmm.identified import Identified
    from metrology.outline.identify import identify_among

    picture = read_picture(source, settings.gamma)

    def among(counts: range) -> Identified:
        seen = sight(picture, settings.scale(), counts)
        notes = [picture.response.note, *check_edges(seen)]
        rotor = settings.rotor or seen.silhouette.likely_rotor
        return Identified.of(identify_among([seen.points], rotor, roller_radius), None, notes)

    try:
        return among(range(0))
    except InputError:  # the largest outline may be a square housing
        return among(range(5, MOST_TEETH + 2))
