"""Reading several files, each by the reader of its kind, into one lot."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from gauges.cmm.foreign import is_dxf
from gauges.dfq.reading import dfq_files, is_dfq, read_dfq
from gauges.dfq.rotors import rotor_table
from gauges.files.problems import NoHeader, NotATable
from gauges.files.source import PathLike, Source, read_source
from gauges.tables.form import GivenLayout
from gauges.tables.readers.rotors import measurements_in, readings_form
from gauges.tables.values.read_tables import read_grids, read_tables
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.lot import Fingerprint, Lot
from metrology.measurement.flat_readings import with_usual_forms
from metrology.measurement.further_sizes import SizesRead
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import judge
from metrology.message import Message
from metrology.outline.survey import Survey
from rotorqc.actions.read_files.outlines import (
    headed_as_points,
    is_image,
    measure_outline_file,
    named_as_image,
    open_source,
)
from rotorqc.actions.read_files.settings import Settings

File = PathLike | Source
_WORKERS = 2  # each holds one image, so this also bounds the memory


@dataclass
class _FileContent:
    """What one file gave. A .dfd and its .dfx count as one file, with two fingerprints."""

    fingerprints: list[Fingerprint] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sizes: list[tuple[str, SizesRead]] = field(default_factory=list)
    survey: Survey | None = None
    problems: Sequence[str] = ()


def read_lot(
    design: RotorDesign,
    files: Sequence[File],
    settings: Settings,
    progress: Callable[[Iterator[_FileContent], int], Iterable[_FileContent]] = lambda content, _: (
        content
    ),
) -> Lot:
    """The judged rotors of the files. The lot's `notes` say how each file was understood.

    A file that is refused is named in the lot's `refused`; the others are still read.
    """
    lot = Lot(design)
    with ThreadPoolExecutor(_WORKERS) as pool:
        try:
            each = pool.map(lambda file: _read_safely(design, file, files, settings), files)
            results = list(progress(each, len(files)))
        finally:
            pool.shutdown(cancel_futures=True)
    known: dict[str, Measurement] = {}
    disputed: set[str] = set()
    for content in results:
        lot.refused += content.problems
        lot.notes += [note for note in content.notes if note not in lot.notes]
        lot.inputs += content.fingerprints
        for measurement in content.measurements:
            serial = measurement.serial
            if (first := known.setdefault(serial, measurement)) is measurement:
                lot.origins[serial] = content.fingerprints[0]
            elif (first.rotor, first.pi) != (measurement.rotor, measurement.pi):
                disputed.add(serial)
                lot.refused.append(_measured_twice(first, measurement))
            elif measurement.hold_reason:  # a clean copy does not clear it
                known[serial] = replace(first, hold_reason=measurement.hold_reason)
            if content.survey:
                lot.surveys[serial] = content.survey
    refused = (file for file, content in zip(files, results, strict=True) if content.problems)
    lot.refused_images_only = not disputed and all(map(named_as_image, refused))
    _add_sizes(lot, known, results)
    measured = with_usual_forms([m for serial, m in known.items() if serial not in disputed])
    lot.parts = [judge(design, m) for m in measured]
    return lot


def _add_sizes(lot: Lot, known: dict[str, Measurement], results: list[_FileContent]) -> None:
    for content in results:
        for serial, sizes in content.sizes:
            if serial not in known:
                lot.sizes_alone.append((serial, sizes, content.fingerprints[0]))
                continue
            try:
                known[serial] = sizes.added_to(lot.design, known[serial])
            except InputError as error:
                lot.refused += error.at(content.fingerprints[0].name).problems
                lot.refused_images_only = False


def _measured_twice(first: Measurement, second: Measurement) -> str:
    return Message(
        "{file}: {serial} is also in {other}, with other values. Keep the measurement that counts, "
        "or give each rotor its own serial.",
        file=second.source,
        serial=first.serial,
        other=first.source,
    )


def file_beside(file: File, others: Sequence[File], suffix: str) -> Source | None:
    """The file with the same name and another suffix.

    For an upload it is sought among the other uploads, and never on the disk.
    """
    if isinstance(file, Source):
        uploads = (other for other in others if isinstance(other, Source))
        return next((s for s in uploads if (s.stem, s.suffix) == (file.stem, suffix)), None)
    paths = (Path(file).with_suffix(ending) for ending in (suffix, suffix.upper()))
    return next((read_source(path) for path in paths if path.is_file()), None)


def _read_safely(
    design: RotorDesign, file: File, others: Sequence[File], settings: Settings
) -> _FileContent:
    try:
        source = open_source(file)
        if is_dfq(source):
            sources = dfq_files(source, partial(file_beside, file, others))
            content = _read_dfq(design, sources, settings)
        else:
            sources, content = [source], _read(design, source, settings)
    except InputError as error:
        return _FileContent(problems=error.problems)
    return replace(content, fingerprints=[source.fingerprint() for source in sources])


def _read(design: RotorDesign, source: Source, settings: Settings) -> _FileContent:
    if is_image(source) or is_dxf(source):
        return _read_outline(design, source, settings)
    form, layout = readings_form(design), settings.layout()
    try:
        tables = read_tables(source, form, layout, settings.unit, settings.encoding)
        measurements, sizes = measurements_in(
            source.name, tables, design, settings.rotor, settings.usual_rotor
        )
    except InputError as no_readings:
        if layout != GivenLayout():
            raise
        if isinstance(no_readings, NoHeader):
            return _read_points(design, source, settings, no_readings)
        if not headed_as_points(source, settings):
            raise
        return _read_outline(design, source, settings)
    return _FileContent(measurements=measurements, notes=tables.notes, sizes=sizes)


def _read_points(
    design: RotorDesign, source: Source, settings: Settings, no_readings: NoHeader
) -> _FileContent:
    try:
        return _read_outline(design, source, settings)
    except NoHeader:
        if not isinstance(no_readings, NotATable):
            raise no_readings from None
    except InputError as no_points:
        if isinstance(no_readings, NotATable):
            raise
        raise InputError(*no_readings.problems, *no_points.problems) from None
    raise InputError(
        Message(
            "{file}: this is neither a table of readings nor a table of points: no known header "
            "is in its first lines. Check that it is the right file. If it holds readings, name "
            "its columns with --header-row and --columns.",
            file=source.name,
        )
    )


def _read_dfq(design: RotorDesign, sources: list[Source], settings: Settings) -> _FileContent:
    file, content = sources[-1].name, read_dfq(*sources, encoding=settings.encoding)
    form = readings_form(design)
    grid, notes = rotor_table(file, content, settings.unit, form.further_sizes)
    tables = read_grids(file, [grid], form, GivenLayout(), settings.unit)
    measurements, sizes = measurements_in(
        file, tables, design, settings.rotor, settings.usual_rotor
    )
    return _FileContent(measurements=measurements, notes=notes + tables.notes, sizes=sizes)


def _read_outline(design: RotorDesign, source: Source, settings: Settings) -> _FileContent:
    measurement, survey = measure_outline_file(design, source, settings)
    return _FileContent(measurements=[measurement], survey=survey)
