"""Files of any kind in, judged rotors out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from gauges.files import Fingerprint, PathLike, Source, named, read_source
from gauges.tables.readings import read_readings
from gauges.tables.table import NoHeader
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.outline.survey import Survey
from metrology.verdict import judge
from reports.lot import Lot
from rotorqc.designs import MOST_TEETH

if TYPE_CHECKING:
    from gauges.optical.calibration import Calibration
    from gauges.outlines.surveyed import Outlines
    from metrology.outline.identify import Identity

_IMAGES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp")
_IMAGE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_IMAGE_LIMIT_MB = 2500
_WORKERS = 2  # each holds one image, so this also bounds the memory


@dataclass(frozen=True)
class Settings:
    """How to read what the files do not say themselves."""

    rotor: Rotor | None = None
    usual_rotor: Rotor | None = None
    unit: str | None = None
    encoding: str | None = None
    calibration: "Calibration | None" = None
    gamma: float | None = None
    probe_radius: float = 0.0
    cmm_uncertainty: float | None = None
    pictures: Path | None = None

    def scale(self) -> "Calibration":
        if self.calibration is None:
            raise InputError(
                Message(
                    "an image needs a scale, and a DPI tag is not one. Give --calibration or "
                    "--pixel-size."
                )
            )
        return self.calibration


@dataclass
class _Found:
    fingerprint: Fingerprint | None = None
    measurements: list[Measurement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    survey: Survey | None = None
    problems: Sequence[str] = ()


def is_image(source: Source) -> bool:
    return source.suffix in _IMAGES or source.data.startswith(_IMAGE_MARKS)


def _named_as_image(file: PathLike | Source) -> bool:
    return Path(file.name if isinstance(file, Source) else file).suffix.lower() in _IMAGES


def open_source(file: PathLike | Source) -> Source:
    if isinstance(file, Source):
        return file
    return read_source(file, _IMAGE_LIMIT_MB) if _named_as_image(file) else read_source(file)


def read_outlines(source: Source, settings: Settings) -> "Outlines":
    """The figures of a DXF drawing or of a table of points."""
    if source.suffix != ".dxf":
        from gauges.outlines.points import read_points

        return read_points(source, settings.unit, settings.encoding)
    from gauges.outlines.dxf import read_dxf

    with named(source):
        return read_dxf(source, settings.unit)


def read_lot(
    design: Design,
    files: Sequence[PathLike | Source],
    settings: Settings,
    progress: Callable[[Iterator[_Found], int], Iterable[_Found]] = lambda found, _: found,
) -> Lot:
    """A file that is refused is named in the lot's `refused`; the others are still read."""
    lot = Lot(design)
    with ThreadPoolExecutor(_WORKERS) as pool:
        try:
            each = pool.map(lambda file: _read_safely(design, file, settings), files)
            results = list(progress(each, len(files)))
        finally:
            pool.shutdown(cancel_futures=True)
    known: dict[str, Measurement] = {}
    disputed = set()
    for found in results:
        lot.refused += found.problems
        lot.notes += found.notes
        lot.inputs += [found.fingerprint] if found.fingerprint else []
        for measurement in found.measurements:
            first = known.setdefault(measurement.serial, measurement)
            if first is not measurement and (first.rotor, first.pi) != (
                measurement.rotor,
                measurement.pi,
            ):
                disputed.add(first.serial)
                lot.refused.append(
                    f"{measurement.source}: {first.serial} is also in {first.source}, with other "
                    "values. Keep the measurement that counts, or give each rotor its own serial."
                )
            if found.fingerprint:
                lot.origins.setdefault(measurement.serial, found.fingerprint)
            if found.survey:
                lot.surveys[measurement.serial] = found.survey
    tables = (
        file
        for file, found in zip(files, results, strict=True)
        if found.problems and not _named_as_image(file)
    )
    lot.refused_images_only = not (disputed or any(tables))
    lot.parts = [judge(design, m) for serial, m in known.items() if serial not in disputed]
    return lot


def _read_safely(design: Design, file: PathLike | Source, settings: Settings) -> _Found:
    try:
        source = open_source(file)
        return replace(_read(design, source, settings), fingerprint=source.fingerprint())
    except InputError as error:
        return _Found(problems=error.problems)


def _read(design: Design, source: Source, settings: Settings) -> _Found:
    if is_image(source):
        with named(source):
            return _read_image(design, source, settings)
    if source.suffix == ".dxf":
        outlines = read_outlines(source, settings)
    else:
        try:
            measurements, notes = read_readings(
                source,
                design,
                rotor=settings.rotor,
                usual_rotor=settings.usual_rotor,
                unit=settings.unit,
                encoding=settings.encoding,
            )
            return _Found(measurements=measurements, notes=notes)
        except NoHeader as no_readings:
            try:
                outlines = read_outlines(source, settings)
            except NoHeader:
                raise no_readings from None
    from gauges.outlines.surveyed import measure_outlines

    with named(source):
        result = measure_outlines(
            outlines, design, settings.rotor, settings.probe_radius, settings.cmm_uncertainty
        )
        if settings.pictures:
            from reports.picture import write_picture

            write_picture(settings.pictures, source.stem, result.survey)
        return _Found(measurements=[result.measurement(source)], survey=result.survey)


def _read_image(design: Design, source: Source, settings: Settings) -> _Found:
    from gauges.optical.camera import measure_picture
    from gauges.optical.image import read_picture

    picture = read_picture(source, settings.gamma)
    result = measure_picture(picture, design, settings.scale(), settings.rotor)
    if settings.pictures:
        from reports.picture import write_picture

        write_picture(settings.pictures, source.stem, result.survey, (picture, settings.scale()))
    return _Found(measurements=[result.measurement(source)], survey=result.survey)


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
