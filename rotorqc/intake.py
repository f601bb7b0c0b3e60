"""Files of any kind in, judged rotors out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from gauges.files import PathLike, Source
from gauges.tables.readings import read_readings
from gauges.tables.table import NoHeader
from metrology.design import Design
from metrology.errors import InputError
from metrology.lot import Fingerprint, Lot
from metrology.measurement import Measurement
from metrology.outline.survey import Survey
from metrology.verdict import judge
from rotorqc.outline_files import is_image, measure_outline_file, named_as_image, open_source
from rotorqc.settings import Settings

if TYPE_CHECKING:
    pass

_WORKERS = 2  # each holds one image, so this also bounds the memory


@dataclass
class _Found:
    fingerprint: Fingerprint | None = None
    measurements: list[Measurement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    survey: Survey | None = None
    problems: Sequence[str] = ()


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
        if found.problems and not named_as_image(file)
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
    if is_image(source) or source.suffix == ".dxf":
        return _read_outline(design, source, settings)
    try:
        measurements, notes = read_readings(
            source,
            design,
            rotor=settings.rotor,
            usual_rotor=settings.usual_rotor,
            unit=settings.unit,
            encoding=settings.encoding,
        )
    except NoHeader as no_readings:
        try:
            return _read_outline(design, source, settings)
        except NoHeader:
            raise no_readings from None
    return _Found(measurements=measurements, notes=notes)


def _read_outline(design: Design, source: Source, settings: Settings) -> _Found:
    measurement, survey = measure_outline_file(design, source, settings)
    return _Found(measurements=[measurement], survey=survey)
