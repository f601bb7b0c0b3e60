"""Tables of indicator readings, in any layout, as measurements."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from gauges.comparator import LARGEST_READING, TEMPERATURES, Comparator
from gauges.files import Source
from gauges.tables.cells import times
from gauges.tables.doubts import rotor_doubts, stated_uncertainties, with_uncertainty
from gauges.tables.form import Form, Layout
from gauges.tables.labels import filled_down
from gauges.tables.marks import UNCALCULATED
from gauges.tables.problems import not_a_number
from gauges.tables.records import Tables, read_tables
from gauges.tables.sheet import Codes
from gauges.tables.surroundings import KEY_WORDS
from gauges.tables.units import celsius
from gauges.tables.values import Records
from gauges.tables.words import position_in, rotor_named
from metrology.arrays import Bools, Floats, Ints
from metrology.design import EPSILON, Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement import Measurement
from metrology.message import Message, led_by
from metrology.names import text_problem
from metrology.verdict import judge

_LABELS = (
    *("serial", "rotor", "position", "trial", "unit", "lot", "operator", "temperature"),
    *("master_temperature", "date", "time", "verdict", "remark", "reasons", "uncertainty"),
)
_PI_WITHIN = 0.05  # of the nominal П; further off it is another design's, or a reading
_NO_TEMPERATURE = Message("it has no temperature, though other rotors do, and is not corrected")


def readings_form(design: Design) -> Form:
    """What a table of readings for this design may hold."""
    return Form(
        values=("reading", "pi"),
        labels=_LABELS,
        needs=("serial", "position"),
        numbered=("position", "trial"),
        counts=tuple(design.rotors.positions(rotor) for rotor in ROTORS),
        as_above=("rotor", "unit"),
    )


def read_readings(
    source: Source,
    design: Design,
    *,
    rotor: Rotor | None = None,
    usual_rotor: Rotor | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    layout: Layout | None = None,
) -> tuple[list[Measurement], list[str]]:
    """The rotors of a file in the order met, and notes on how it was read.

    The file may not contradict `rotor`; `usual_rotor` serves only where it names no kind.
    """
    tables = read_tables(source, readings_form(design), layout or Layout(), unit, encoding)
    return measurements_in(source.name, tables, design, rotor, usual_rotor)


def measurements_in(
    file: str, tables: Tables, design: Design, rotor: Rotor | None, usual_rotor: Rotor | None
) -> tuple[list[Measurement], list[str]]:
    """The rotors in the tables of one file, and the notes."""
    measurements: list[Measurement] = []
    problems: list[str] = []
    for records in tables.sheets:
        try:
            reader = _Reader(records, design, tables.notes)
            measurements += reader.read(rotor, rotor or usual_rotor)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    if not measurements:
        raise InputError(
            Message("{file}: there is a header but no readings. Add the rows.", file=file)
        )
    return measurements, tables.notes


@dataclass(frozen=True)
class _Heat:
    """The temperatures in °C at each value; NaN where none is given."""

    rotor: Floats
    master: Floats


class _Reader:
    """The rotors of one sheet. `owner` gives each value's rotor, and `first` each rotor's first
    value. A kind is an index into ROTORS."""

    def __init__(self, records: Records, design: Design, notes: list[str]) -> None:
        self.records, self.design, self.notes = records, design, notes
        self.texts = records.texts
        self.gauges = [Comparator(design, rotor) for rotor in ROTORS]
        self.counts = np.array([design.rotors.positions(rotor) for rotor in ROTORS])
        self.serials, self.owner, self.first = self._rotors()

    def read(self, required: Rotor | None, default: Rotor | None) -> list[Measurement]:
        records = self.records
        if not len(records.values):
            records.finish()
            return []
        kinds = self._kinds(required, default)
        positions = self._positions(kinds)
        is_pi = self._are_pi(kinds)
        pi = self._pi(kinds, is_pi)
        heat = _Heat(self._temperatures("temperature"), self._temperatures("master_temperature"))
        self._check_heat(heat)
        self._check_names()
        self._check_measured_once(positions)
        records.finish()
        found = list(self._measurements(kinds[self.first], positions, pi, is_pi, heat))
        for n, uncertainty in stated_uncertainties(records, self.owner).items():
            found[n] = with_uncertainty(found[n], uncertainty)
        for n, doubt in rotor_doubts(records, self.design, self.owner, kinds, is_pi).items():
            found[n] = replace(found[n], doubt=found[n].doubt or doubt)
        return found

    def _rotors(self) -> tuple[list[str], Ints, Ints]:
        codes = self.records.label("serial")
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        index: dict[str, int] = {}
        names = [_without_guard(self.texts.all[code]) for code in codes[starts].tolist()]
        runs = np.array([index.setdefault(name, len(index)) for name in names], np.intp)
        owner = np.repeat(runs, np.diff(starts, append=len(codes)))
        return list(index), owner, starts[np.unique(runs, return_index=True)[1]]

    def _kinds(self, required: Rotor | None, default: Rotor | None) -> Ints:
        records, codes = self.records, self.records.label("rotor")

        def kind_of(text: str) -> int:
            rotor = rotor_named(text) if text else default
            return -1 if rotor is None else ROTORS.index(rotor)

        kinds = self.texts.apply(kind_of, codes, np.intp)
        if "rotor" not in records.labels and default is None:
            problem = Message("no column rotor. Add it, or give --rotor inner or --rotor outer.")
            records.problems.append((records.bodies[0].block.line, problem))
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
                serial=self.serials[self.owner[n]][:64],
                here=ROTORS[kinds[n]],
                there=ROTORS[own[n]],
                line=self._first_line(n),
            ),
        )
        return kinds

    def _first_line(self, n: int) -> int:
        return int(self.records.lines[self.first[self.owner[n]]])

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
        for table, body in enumerate(records.bodies):
            is_pi = body.values[0].key == "pi"
            if not is_pi and not any(column.names_a_deviation for column in body.values):
                own = records.tables == table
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
            distinct, index = np.unique(values[own], return_inverse=True)
            pi[own] = np.array([gauge.pi(reading) for reading in distinct.tolist()])[index]
        return pi

    def _temperatures(self, key: str) -> Floats:
        """A temperature holds for the rotor's later rows too, until another is given."""
        records = self.records
        if key not in records.labels:
            return np.full(len(records.values), np.nan)
        codes = records.labels[key]

        def degrees(text: str) -> float:
            return np.nan if (value := celsius(text)) is None else value

        values = self.texts.apply(degrees, codes, float)
        records.complain(
            (codes != 0) & np.isnan(values),
            lambda n: led_by(KEY_WORDS[key], not_a_number(self.texts[codes[n]])),
        )
        records.complain(
            (values < TEMPERATURES[0]) | (values > TEMPERATURES[1]),
            lambda n: Message(
                "{what}: {text} is outside {low}…{high} °C. If it is Fahrenheit, add °F to it or "
                "to its heading.",
                what=KEY_WORDS[key],
                text=self.texts[codes[n]],
                low=TEMPERATURES[0],
                high=TEMPERATURES[1],
            ),
        )
        order = np.argsort(self.owner, kind="stable")
        as_above = (codes[order] == 0) & (np.diff(self.owner[order], prepend=-1) == 0)
        values[order] = values[filled_down(order.astype(np.int32), as_above)]
        return values

    def _check_heat(self, heat: _Heat) -> None:
        self.records.complain(
            np.isnan(heat.rotor) & ~np.isnan(heat.master),
            lambda _: Message("the master has a temperature and the rotor none. Add it."),
        )
        self.records.complain(
            ~np.isnan(heat.rotor) & np.isnan(heat.rotor[self.first][self.owner]),
            lambda n: Message(
                "this rotor has a temperature here but none on line {line}. Add it there.",
                line=self._first_line(n),
            ),
        )

    def _check_names(self) -> None:
        records = self.records
        for key in ("serial", "lot", "operator", "date", "time"):
            if key == "serial" or key in records.labels:
                self._check_texts(key, records.label(key))
        if "lot" in records.labels:
            lots, own = records.labels["lot"], self._of_rotor("lot")[self.owner]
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
                    line=self._first_line(n),
                ),
            )

    def _check_texts(self, key: str, codes: Codes) -> None:
        def problem(text: str) -> str | None:
            if text.startswith(UNCALCULATED):
                return led_by(KEY_WORDS[key], not_a_number(text))
            if (text or key == "serial") and (cause := text_problem(text)):
                return Message("the {what} {problem}.", what=KEY_WORDS[key], problem=cause)
            return None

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
                serial=self.serials[self.owner[n]][:64],
                line=int(records.lines[earlier[n]]),
            ),
        )

    def _of_rotor(self, key: str) -> Codes:
        """Each rotor's first label of a key."""
        codes, found = self.records.label(key), np.zeros(len(self.serials), np.int32)
        given = np.flatnonzero(codes)
        owners, first = np.unique(self.owner[given], return_index=True)
        found[owners] = codes[given[first]]
        return found

    def _each_of_rotor(self, *keys: str) -> list[list[tuple[str, ...]]]:
        """For each rotor, the different combinations of these labels, in the order met."""
        found: list[list[tuple[str, ...]]] = [[] for _ in self.serials]
        rows = np.column_stack([self.owner, *map(self.records.label, keys)])
        changes = np.r_[True, np.diff(rows, axis=0).any(axis=1)] & rows[:, 1:].any(axis=1)
        for owner, *codes in rows[changes].tolist():
            if (texts := tuple(self.texts.all[code] for code in codes)) not in found[owner]:
                found[owner].append(texts)
        return found

    def _operators(self) -> list[str | None]:
        if "operator" not in self.records.labels:
            return [None] * len(self.serials)
        each = self._each_of_rotor("operator")
        return [", ".join(name for (name,) in names) or None for names in each]

    def _times(self) -> list[datetime | None]:
        """Each rotor's latest time. A date without a time stands as 00:00:00."""
        if not self.records.labels.keys() & {"date", "time"}:
            return [None] * len(self.serials)
        written = [
            [time if len(time) > 11 else f"{_day(date)} {time}".strip() for date, time in pairs]
            for pairs in self._each_of_rotor("date", "time")
        ]
        moments = times(text for texts in written for text in texts)
        if unread := sorted(text for text, moment in moments.items() if moment is None):
            note = Message(
                "{file}: times such as {time} are ambiguous or unreadable, and were left out; "
                "write them as 2026-03-31 14:05",
                file=self.records.place,
                time=unread[0],
            )
            self.notes.append(note)
        return [max(filter(None, map(moments.get, texts)), default=None) for texts in written]

    def _measurements(
        self, kinds: Ints, positions: Ints, pi: Floats, is_pi: Bools, heat: _Heat
    ) -> Iterator[Measurement]:
        """`kinds` has an entry for each rotor here."""
        order = np.lexsort((positions, self.owner))
        sizes = np.bincount(self.owner)
        ends = np.cumsum(sizes).tolist()
        # The usual rotor has one value at each position, and no temperature.
        is_unusual = positions[order] != np.arange(len(order)) - np.repeat(ends - sizes, sizes)
        is_unusual |= not np.isnan(heat.rotor).all()
        is_usual = (np.bincount(self.owner[order], is_unusual) == 0) & (sizes == self.counts[kinds])
        from_readings = np.bincount(self.owner, ~is_pi) > 0
        lots = [self.texts.all[code] or None for code in self._of_rotor("lot").tolist()]
        values, place = pi[order].tolist(), self.records.place
        given = filled_down(np.arange(len(pi), dtype=np.int32), np.isnan(heat.rotor))
        samples: dict[int, Measurement] = {}
        each = zip(
            self.serials,
            kinds.tolist(),
            [0, *ends],
            ends,
            is_usual.tolist(),
            from_readings.tolist(),
            lots,
            self._operators(),
            self._times(),
            strict=False,
        )
        for serial, kind, start, end, usual, readings, lot, operator, time in each:
            if usual and not readings and kind in samples:
                # All such rotors of a kind have one budget, and a large lot is mostly of them.
                sample = samples[kind]
                yield Measurement(
                    serial=serial,
                    rotor=sample.rotor,
                    pi=tuple(values[start:end]),
                    budget=sample.budget,
                    source=place,
                    lot=lot,
                    operator=operator,
                    time=time,
                    notes=sample.notes,
                    on_master=sample.on_master,
                )
                continue
            gauge = self.gauges[kind]
            if usual:
                taken = _Taken([(value,) for value in values[start:end]])
            else:
                own = order[start:end]
                taken = _corrected(
                    gauge, positions[own], pi[own], heat.rotor[own], heat.master[own]
                )
            found = gauge.measurement(
                serial,
                taken.repeats,
                from_readings=readings,
                correction=taken.correction,
                master_assumed=taken.master_assumed,
                source=place,
                lot=lot,
                operator=operator,
                time=time,
            )
            if usual and not readings:
                samples[kind] = found
            elif not usual and taken.correction is None:
                above = given[order[start]]
                if not np.isnan(heat.rotor[above]):
                    found = _without_temperature(
                        found, gauge, heat.rotor[above], heat.master[above]
                    )
            yield found


@dataclass(frozen=True)
class _Taken:
    """The repeats of П at each position, and the largest correction for temperature in them."""

    repeats: Sequence[Sequence[float]]
    correction: float | None = None
    master_assumed: bool = False


def _corrected(
    gauge: Comparator, positions: Ints, pi: Floats, rotor_heat: Floats, master_heat: Floats
) -> _Taken:
    repeats: list[list[float]] = [[] for _ in range(gauge.design.rotors.positions(gauge.rotor))]
    largest, master_assumed = None, False
    columns = (array.tolist() for array in (positions, pi, rotor_heat, master_heat))
    for position, value, of_rotor, of_master in zip(*columns, strict=True):
        correction = 0.0
        if not math.isnan(of_rotor):
            correction = gauge.to_20(value, of_rotor, None if math.isnan(of_master) else of_master)
            largest = max(largest or 0, abs(correction))
            master_assumed |= math.isnan(of_master)
        repeats[position].append(value + correction)
    return _Taken(repeats, largest, master_assumed)


def _without_temperature(
    found: Measurement, gauge: Comparator, of_rotor: float, of_master: float
) -> Measurement:
    """An empty temperature may mean "as above". If the verdict hangs on that, it is in doubt."""
    shift = gauge.to_20(found.pi_mean, of_rotor, None if math.isnan(of_master) else of_master)
    warm = replace(found, pi=tuple(pi and pi + shift for pi in found.pi))
    if judge(gauge.design, warm).usable == judge(gauge.design, found).usable:
        return replace(found, notes=(*found.notes, _NO_TEMPERATURE))
    return replace(found, doubt=_NO_TEMPERATURE)


def _day(date: str) -> str:
    return date.removesuffix("T00:00:00").removesuffix(" р.").removesuffix(" г.")


def _without_guard(text: str) -> str:
    """Our CSV puts an apostrophe before text that a spreadsheet would run as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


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
