"""What a sheet says or shows that keeps a rotor from being accepted on its readings."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gauges.files.numbers import number, number_and_unit
from gauges.patented.surfaces import LARGEST_READING
from gauges.tables.columns.header import NOT_NEEDED
from gauges.tables.readers.adverse_remarks import written_doubts
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.values.labelled_values import LabelledValues
from gauges.tables.words import key_named, label_kind, position_in
from metrology.arrays import Bools, Ints
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS
from metrology.measurement import plausibility
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import COVERAGE, FROM_THE_FILE, UNKNOWN, Budget, Term
from metrology.message import Message

_DIGIT = re.compile("[0-9]")
_WITH_REMARK = re.compile(r"(.*?[0-9]) ?(?:\(.*\)|\*+| [^\W\d]{3}.*)")

_Doubt = tuple[Bools, str]  # the values concerned, and the reason


def rotor_doubts(rotors: Rotors, design: RotorDesign, kinds: Ints, is_pi: Bools) -> dict[int, str]:
    """Return each rotor's first reason for doubt. The arrays have an entry for each value."""
    records, owner = rotors.records, rotors.owner
    doubts = dict(_measured_again(rotors))
    for n, reason in written_doubts(records):
        doubts.setdefault(int(owner[n]), reason)
    shown = [
        (
            records.hidden,
            Message("its readings are hidden in the sheet. Show them or delete them"),
        ),
        (records.struck_out, Message("its readings are struck out in the sheet")),
        (
            records.odd_rows() | _odd_in_long_form(rotors, kinds),
            Message(
                "this row may be a summary or the master, because it is unlike the others. If it "
                "is a rotor, give it a serial like theirs"
            ),
        ),
    ]
    masters = [*_master_rows(records, design, kinds, is_pi), *_other_master(records, design, kinds)]
    masters += _master_columns(records, design, kinds, is_pi)
    for concerned, reason in shown + masters:
        for rotor in np.unique(owner[concerned]).tolist():
            doubts.setdefault(rotor, reason)
    return doubts


def _measured_again(rotors: Rotors) -> Iterator[tuple[int, str]]:
    """`A1` and `A1 (again)` are one rotor, and only the user knows which row counts."""
    if not re.search(r"[ (*]", "".join(rotors.serials)):
        return
    index = {serial: n for n, serial in enumerate(rotors.serials)}
    for serial, n in index.items():
        if (match := _WITH_REMARK.fullmatch(serial)) and match[1] in index:
            reason = Message(
                "{first} and {second} may be one rotor, measured twice. Keep the row that counts",
                first=match[1],
                second=serial,
            )
            yield from ((n, reason), (index[match[1]], reason))


def _odd_in_long_form(rotors: Rotors, kinds: Ints) -> Bools:
    """In a table with a row for each reading, mark the rotors that may be summaries.

    Such a rotor is named by a word, and each of its values is the mean of the other rotors.
    """
    records = rotors.records
    odd = np.zeros(len(kinds), bool)
    if not any(body.table.header.column("position") for body in records.bodies):
        return odd
    is_word = ~np.array([*map(bool, map(_DIGIT.search, rotors.serials))])[rotors.owner]
    if not is_word.any() or is_word.all() or "reasons" in records.labels:
        return odd
    positions = records.texts.apply(
        lambda text: position_in(text) or 0, records.label("position"), int
    )
    places = len(ROTORS) * positions + kinds
    is_mean = plausibility.is_mean_of_others(records.values, places, ~is_word)
    all_means = np.bincount(rotors.owner, ~is_mean) == 0
    return np.asarray(is_word & all_means[rotors.owner])


def _master_columns(
    records: LabelledValues, design: RotorDesign, kinds: Ints, is_pi: Bools
) -> Iterator[_Doubt]:
    """A column for the zero should read 0, and one for the master's size should be the design's.

    Beside another column of numbers, the zero has most likely been subtracted from that one.
    """
    masters = np.take([design.master_pi(rotor) for rotor in ROTORS], kinds)
    for index, body in enumerate(records.bodies):
        header = body.table.header
        if any(column.has_numbers for column in header.unknown()):
            continue
        own = np.flatnonzero((records.tables == index) & ~is_pi)
        for column in header.columns:
            is_master = label_kind(column.name) == "master" or key_named(column.name, ["nominal"])
            if column.key != NOT_NEEDED or not is_master:
                continue
            stated = records.texts.numbers[body.table.cells.codes[records.rows[own], column.index]]
            wrong = np.zeros(len(kinds), bool)
            wrong[own] = plausibility.is_another_master(stated, masters[own])
            if key_named(column.name, ["zero"]):
                scales = np.nan_to_num(records.scales[own], nan=1)
                wrong[own] |= plausibility.is_off_zero(design, stated * scales)
            reason = Message(
                "the column {name} does not agree with a gauge zeroed on the design's master",
                name=repr(column.text[:30]),
            )
            yield wrong, reason


def _master_rows(
    records: LabelledValues, design: RotorDesign, kinds: Ints, is_pi: Bools
) -> Iterator[_Doubt]:
    """A row for the master should read zero, or the master's П."""
    for index, body in enumerate(records.bodies):
        own = records.tables == index
        if not body.screening.masters or not own.any():
            continue
        cells, first = body.table.cells, int(own.argmax())
        codes = cells.codes[np.ix_(body.screening.masters, [c.index for c in body.values])]
        scale = records.scales[first] if records.scales[first] > 0 else 1.0
        written = cells.texts.numbers[codes[codes != 0]]
        masters = [design.master_pi(ROTORS[kind]) for kind in np.unique(kinds[own]).tolist()]
        # The master's own size is written in mm, also among readings in µm.
        is_size = np.abs(written - masters[0]) < plausibility.NEAR_MASTER
        values = np.where(is_size, written, scale * written)
        targets = masters if is_pi[first] else [0.0, *masters]
        off = np.abs(values[:, None] - targets).min(axis=1)
        if plausibility.is_off_zero(design, worst := float(np.nanmax(off, initial=0))):
            reason = Message(
                "the master's row in the sheet is {off:.1f} µm off, so the gauge may not have been "
                "zeroed",
                off=1000 * worst,
            )
            yield own, reason


def _other_master(records: LabelledValues, design: RotorDesign, kinds: Ints) -> Iterator[_Doubt]:
    """Readings are taken from the design's master. The title block may name another."""
    facts = [fact for fact in records.around.facts if fact.key == "master"]
    sizes = np.array([size for fact in facts if (size := number_and_unit(fact.value)[0])])
    are_readings = np.array([body.values[0].key != "pi" for body in records.bodies])[records.tables]
    for kind, rotor in enumerate(ROTORS):
        master = design.master_pi(rotor)
        others = [design.master_pi(ROTORS[1 - kind])] if (kinds != kind).any() else []
        if size := plausibility.contradicting_size(sizes, master, others):
            reason = Message(
                "the sheet gives the master as {size:.4f}, but the design as {master:.4f}. Correct "
                "master_pi in the design, or the sheet",
                size=size,
                master=master,
            )
            yield (
                are_readings & (kinds == kind) & (np.abs(records.values) <= LARGEST_READING),
                reason,
            )


def stated_uncertainties(records: LabelledValues, owner: Ints) -> dict[int, float]:
    """Return the expanded uncertainty in mm that a column gives, by rotor."""
    if "uncertainty" not in records.labels:
        return {}
    scales = records.label_scales("uncertainty", records.scales)
    stated = records.texts.apply(
        lambda text: number(text) or 0, records.label("uncertainty"), float
    )
    largest = np.zeros(owner.max() + 1)
    np.maximum.at(largest, owner, stated * np.nan_to_num(scales, nan=1))
    return {rotor: float(largest[rotor]) for rotor in np.flatnonzero(largest).tolist()}


def with_uncertainty(measurement: Measurement, expanded: float) -> Measurement:
    """Return the measurement with a U of at least `expanded` mm, as an export states it."""
    if expanded <= measurement.uncertainty + plausibility.ROUNDING:
        return measurement
    standard = math.sqrt(expanded**2 - measurement.uncertainty**2) / COVERAGE
    term = Term(FROM_THE_FILE, standard, Message("the rest of its stated U"), UNKNOWN)
    return replace(measurement, budget=Budget((*measurement.budget.terms, term)))
