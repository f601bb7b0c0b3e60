"""Tables of indicator readings, in any layout, as measurements."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gauges.comparator.comparator import Comparator
from gauges.files.cell_marks import UNCALCULATED
from gauges.files.problems import not_a_number, refusal
from gauges.files.source import Source
from gauges.patented.surfaces import LARGEST_READING
from gauges.tables.coded_sheet import Codes
from gauges.tables.form import GivenLayout, TableForm
from gauges.tables.readers import hand_sizes
from gauges.tables.readers.further_sizes import further_sizes
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.readers.hold_reasons import rotor_doubts, stated_uncertainties, with_uncertainty
from gauges.tables.readers.measure_rotors import Checked, measurements
from gauges.tables.readers.temperatures import checked_temperatures
from gauges.tables.title_block.apply_facts import KEY_WORDS
from gauges.tables.values.labelled_values import LabelledValues
from gauges.tables.values.read_tables import Tables, read_tables
from gauges.tables.words import position_in, rotor_named
from metrology.arrays import Bools, Floats, Ints
from metrology.design import EPSILON, RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement.further_sizes import SizesRead
from metrology.measurement.measurement import Measurement
from metrology.message import Message, led_by
from metrology.names import text_problem

_LABELS = (
    *("serial", "rotor", "position", "trial", "unit", "lot", "operator", "temperature"),
    *("master_temperature", "date", "time", "verdict", "remark", "reasons", "uncertainty"),
)
# The rotors of a sheet; and for each value its kind, and whether it is a size and not a deviation.
_Read = tuple[list[Measurement], Ints, Bools]
_PI_WITHIN = 0.05  # of the nominal П; further off it is another design's, or a reading


def readings_form(design: RotorDesign) -> TableForm:
    """What a table of readings for this design may hold."""
    return TableForm(
        values=("reading", "pi"),
        labels=_LABELS,
        needs=("serial", "position"),
        numbered=("position", "trial"),
        counts=tuple(design.rotors.positions(rotor) for rotor in ROTORS),
        as_above=("rotor", "unit"),
        hand_sizes=hand_sizes.HAND_NAMES,
        further_sizes=tuple(size.name for rotor in ROTORS for size in design.of(rotor).sizes),
    )


def read_readings(
    source: Source,
    design: RotorDesign,
    *,
    rotor: Rotor | None = None,
    usual_rotor: Rotor | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    layout: GivenLayout | None = None,
) -> tuple[list[Measurement], list[str]]:
    """The rotors of a file in the order met, and notes on how it was read.

    The file may not contradict `rotor`; `usual_rotor` serves only where it names no kind.
    """
    tables = read_tables(source, readings_form(design), layout or GivenLayout(), unit, encoding)
    return measurements_in(source.name, tables, design, rotor, usual_rotor)[0], tables.notes


def measurements_in(
    file: str, tables: Tables, design: RotorDesign, rotor: Rotor | None, usual_rotor: Rotor | None
) -> tuple[list[Measurement], list[tuple[str, SizesRead]]]:
    """The rotors in the tables of one file, and the further sizes by serial.

    The sizes are apart, because they may belong to the rotors of another file.
    """
    measured: list[Measurement] = []
    sizes: list[tuple[str, SizesRead]] = []
    problems: list[str] = []
    for records in tables.sheets:
        try:
            reader = _Reader(records, design, tables.notes)
            measured += reader.read(rotor, rotor or usual_rotor)
            sizes += reader.sizes.items()
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    if not (measured or sizes):
        raise InputError(
            Message("{file}: there is a header but no readings. Add the rows.", file=file)
        )
    return measured, sizes


class _Reader:
    """Checks the values of one sheet. A kind is an index into ROTORS."""

    def __init__(self, records: LabelledValues, design: RotorDesign, notes: list[str]) -> None:
        self.records, self.design, self.notes = records, design, notes
        self.texts = records.texts
        self.gauges = [Comparator(design, rotor) for rotor in ROTORS]
        self.counts = np.array([design.rotors.positions(rotor) for rotor in ROTORS])
        self.rotors = Rotors(records)
        self.owner, self.first = self.rotors.owner, self.rotors.first
        self.celsius = checked_temperatures(self.rotors)
        self.sizes = further_sizes(self.rotors, design, self.celsius)

    def read(self, required: Rotor | None, default: Rotor | None) -> list[Measurement]:
        records = self.records
        if not len(records.values):
            records.finish()
            return []
        ways = [self._way_to_read(body.values[0].size) for body in records.bodies]
        if other := next((n for n, way in enumerate(ways) if way != ways[0]), None):
            problem = Message("this table has other sizes than the first. Give it its own sheet.")
            raise refusal(records.place, [(records.bodies[other].table.line, problem)])
        measured, kinds, is_pi = ways[0](required, default)
        if not measured:
            return []
        for n, uncertainty in stated_uncertainties(records, self.owner).items():
            measured[n] = with_uncertainty(measured[n], uncertainty)
        for n, hold_reason in rotor_doubts(self.rotors, self.design, kinds, is_pi).items():
            measured[n] = replace(measured[n], hold_reason=measured[n].hold_reason or hold_reason)
        return measured

    def _way_to_read(self, size: str) -> Callable[[Rotor | None, Rotor | None], _Read]:
        if size in hand_sizes.HAND_NAMES:
            return self._estimates
        return self._further_sizes_alone if size else self._measurements

    def _further_sizes_alone(self, *_: Rotor | None) -> _Read:
        """Such a sheet gives no measurement, but what it says against a rotor still counts."""
        self._check_names()
        self.records.finish()
        kinds, are_sizes = np.zeros(len(self.owner), np.intp), np.ones(len(self.owner), bool)
        for n, reason in rotor_doubts(self.rotors, self.design, kinds, are_sizes).items():
            self.sizes[self.rotors.serials[n]].hold_reason = reason
        each = zip(
            self.rotors.serials, self.rotors.first_label("rotor"), self.rotors.lots(), strict=True
        )
        for serial, code, lot in each:
            self.sizes[serial].rotor, self.sizes[serial].lot = rotor_named(self.texts[code]), lot
        if "uncertainty" in self.records.labels:
            note = Message(
                "{file}: columns not used: {names}", file=self.records.place, names="uncertainty"
            )
            self.notes.append(note)
        return [], kinds, are_sizes

    def _measurements(self, required: Rotor | None, default: Rotor | None) -> _Read:
        kinds = self._kinds(required, ROTORS.index(default) if default else None)
        positions, is_pi = self._positions(kinds), self._are_pi(kinds)
        pi = self._pi(kinds, is_pi)
        checked = Checked(kinds, positions, pi, is_pi, *self.celsius)
        self._check_names()
        self._check_measured_once(positions)
        self.records.finish()
        return list(measurements(self.rotors, checked, self.gauges, self.notes)), kinds, is_pi

    def _estimates(self, required: Rotor | None, _: Rotor | None) -> _Read:
        """The name of a hand size tells the kind of rotor."""
        sizes = hand_sizes.size_of_each(self.records)
        kinds, celsius = self._kinds(required, sizes // 2), self.celsius
        hand_sizes.check_sizes(self.records, self.design, sizes, kinds)
        self._check_names()
        self._check_measured_once(sizes)
        self.records.finish()
        measured = hand_sizes.estimates(self.rotors, self.design, sizes, celsius, self.notes)
        return list(measured), kinds, np.ones(len(kinds), bool)

    def _kinds(self, required: Rotor | None, default: Ints | int | None) -> Ints:
        records, codes = self.records, self.records.label("rotor")

        def kind_of(text: str) -> int:
            rotor = rotor_named(text)
            return -1 if rotor is None else ROTORS.index(rotor)

        kinds = self.texts.apply(kind_of, codes, np.intp)
        if default is not None:
            kinds = np.where(codes == 0, default, kinds)
        elif "rotor" not in records.labels:
            problem = Message("no column rotor. Add it, or give --rotor inner or --rotor outer.")
            records.problems.append((records.bodies[0].table.line, problem))
            records.finish()
        records.complain(
            kinds < 0,
            lambda n: Message(
                "rotor: {text} is neither inner nor outer. Correct it.",
                text=repr(self.texts[codes[n]][:40]),
            ),
        )
        if required is not None:
            records.complain(
                kinds == 1 - ROTORS.index(required),
                lambda n: Message(
                    "the rotor is {rotor}, against --rotor. Leave --rotor out.",
                    rotor=ROTORS[kinds[n]],
                ),
            )
        own = kinds[self.first][self.owner]
        records.complain(
            (kinds >= 0) & (own >= 0) & (kinds != own) & (records.label("serial") != 0),
            lambda n: Message(
                "{serial} is {here} here but {there} on line {line}. Give each rotor a serial of "
                "its own.",
                serial=self.rotors.serial(n),
                here=ROTORS[kinds[n]],
                there=ROTORS[own[n]],
                line=self.rotors.first_line(n),
            ),
        )
        return kinds

    def _positions(self, kinds: Ints) -> Ints:
        codes = self.records.label("position")
        positions = self.texts.apply(lambda text: position_in(text) or 0, codes, np.intp)
        self.records.complain(
            (kinds >= 0) & ((positions < 1) | (positions > self.counts[kinds])),
            lambda n: Message(
                "position {text} is out of range: an {rotor} rotor of this design has positions "
                "1 to {count}. Check the position, the rotor and the design.",
                text=repr(self.texts[codes[n]][:20]),
                rotor=ROTORS[kinds[n]],
                count=int(self.counts[kinds[n]]),
            ),
        )
        return np.asarray(positions - 1)

    def _nominal(self, kinds: Ints) -> Floats:
        return np.take([self.design.rotors.nominal_pi(rotor) for rotor in ROTORS], kinds)

    def _are_pi(self, kinds: Ints) -> Bools:
        """Whether each value is П itself. Where the heading leaves it open, the size tells."""
        records, are_pi = self.records, []
        is_near = np.abs(records.values - self._nominal(kinds)) < LARGEST_READING
        for index, body in enumerate(records.bodies):
            is_pi = body.values[0].key == "pi"
            if not is_pi and not any(column.names_a_deviation for column in body.values):
                own = records.tables == index
                is_pi = is_near[own].sum() > own.sum() / 2 and (records.values[own] % 1).any()
                if is_pi:
                    note = Message(
                        "{file}: the values are near the nominal П, and were read as П itself",
                        file=records.place,
                    )
                    self.notes += [] if note in self.notes else [note]
            are_pi.append(is_pi)
        return np.array(are_pi, bool)[records.tables]

    def _pi(self, kinds: Ints, is_pi: Bools) -> Floats:
        records, values, nominal = self.records, self.records.values, self._nominal(kinds)
        is_far = np.abs(values - nominal) > _PI_WITHIN * nominal
        records.complain(
            is_pi & is_far,
            lambda n: Message(
                "pi: {value:g} mm is far from this design's {nominal:.3f} mm. Check the design "
                "and the unit; a deviation from the master belongs in a column named reading.",
                value=float(values[n]),
                nominal=float(nominal[n]),
            ),
        )
        if is_pi.all():
            return values
        # A bare 1 is far more likely a micrometre than the end of the indicator's range.
        is_one = np.isnan(records.scales) & (np.abs(values) == 1)
        is_one[is_one] = [self.texts[code][-1] == "1" for code in records.cells[is_one]]
        records.complain(
            ~is_pi & ((np.abs(values) > LARGEST_READING + EPSILON) | is_one),
            lambda n: _too_large(float(values[n]), like_pi=not is_far[n]),
        )
        pi = values.copy()
        for kind, gauge in enumerate(self.gauges):
            own = ~is_pi & (kinds == kind)
            pi[own] = gauge.master_pi + self.design.rotors.gain * values[own]
        return pi

    def _check_names(self) -> None:
        records = self.records
        for key in ("serial", "lot", "operator", "date", "time"):
            if key == "serial" or key in records.labels:
                self._check_texts(key, records.label(key))
        if "lot" in records.labels:
            lots, own = records.labels["lot"], self.rotors.first_label("lot")[self.owner]
            differs = (lots != 0) & (lots != own)
            differs[differs] = [
                self.texts[a] != self.texts[b]
                for a, b in zip(lots[differs], own[differs], strict=True)
            ]
            records.complain(
                differs,
                lambda n: Message(
                    "this serial is in lot {here} here but in {there} on line {line}. Give each "
                    "rotor a serial of its own.",
                    here=self.texts[lots[n]][:64],
                    there=self.texts[own[n]][:64],
                    line=self.rotors.first_line(n),
                ),
            )

    def _check_texts(self, key: str, codes: Codes) -> None:
        def problem(text: str) -> str | None:
            if text.startswith(UNCALCULATED):
                return led_by(KEY_WORDS[key], not_a_number(text))
            if (text or key == "serial") and (cause := text_problem(text)):
                return Message("the {what} {problem}.", what=KEY_WORDS[key], problem=cause)
            return None

        names = list(map(self.texts.all.__getitem__, self.texts.distinct(codes)))
        if all(names) and all(map(str.isprintable, names)) and not problem(max(names, key=len)):
            return  # the usual case, found without a call for each serial
        wrong = self.texts.apply(lambda text: problem(text) is not None, codes, bool)
        self.records.complain(wrong, lambda n: problem(self.texts[codes[n]]) or "")

    def _check_measured_once(self, positions: Ints) -> None:
        """In one table a position may be repeated. In a second one it was measured anew."""
        records = self.records
        if len(records.bodies) == 1 or "trial" in records.labels:
            return
        places = self.owner * (self.counts.max() + 1) + np.clip(positions, 0, self.counts.max())
        _, first, index = np.unique(places, return_index=True, return_inverse=True)
        earlier = first[index]
        is_next = np.arange(len(places)) == earlier + 1  # a repeat after a page's header
        records.complain(
            (records.tables != records.tables[earlier]) & ~is_next,
            lambda n: Message(
                "{serial} is also in the table on line {line}. Keep the measurement that counts, "
                "or give each rotor its own serial.",
                serial=self.rotors.serial(n),
                line=int(records.lines[earlier[n]]),
            ),
        )


def _too_large(value: float, *, like_pi: bool) -> str:
    if like_pi:
        return Message(
            "a reading of {value:g} mm is over 1 mm. If it is П itself, name the column pi.",
            value=value,
        )
    return Message(
        "a reading of {value:g} mm is at or over 1 mm. If the values are µm, add that to "
        "the header ('reading, µm' or '1, µm') or give --unit um.",
        value=value,
    )
