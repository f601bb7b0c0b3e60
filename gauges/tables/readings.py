"""Tables of indicator readings, long or wide."""

from collections.abc import Iterator
from dataclasses import dataclass

from gauges.comparator import LARGEST_READING, Comparator
from gauges.files import Source
from gauges.tables.cells import clean, fold, number, times
from gauges.tables.grid import UNCALCULATED
from gauges.tables.headers import vocabulary
from gauges.tables.table import NUMBERED, Schema, Table, find_tables
from gauges.tables.units import celsius_in, column_scales, with_unit
from metrology.design import EPSILON, Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.names import text_problem

_EXTRAS = ("lot", "operator", "date", "time")
_SCHEMA = Schema(
    required=(("serial",), ("position", NUMBERED), ("reading", "pi", NUMBERED)),
    optional=("rotor", "unit", "temperature", "master_temperature", *_EXTRAS),
)
_PI_WITHIN = 0.05  # of the nominal П; further off it is another design's, or a reading


@dataclass(slots=True)
class _Entry:
    rotor: Rotor
    line: int
    values: list[tuple[float, ...]]
    lot: str = ""
    operators: tuple[str, ...] = ()
    times: tuple[str, ...] = ()
    correction: float | None = None
    master_assumed: bool = False
    heat: tuple[float, float | None] | None = None


def read_readings(
    source: Source,
    design: Design,
    *,
    rotor: Rotor | None = None,
    usual_rotor: Rotor | None = None,
    unit: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Measurement], list[str]]:
    """The rotors of a file in the order met, and notes on how it was read.

    The file may not contradict `rotor`; `usual_rotor` serves only where it names no kind.
    """
    measurements: list[Measurement] = []
    notes: list[str] = []
    problems: list[str] = []
    for table in find_tables(source, _SCHEMA, encoding):
        try:
            unnamed = _rotor_named(table.grid.sheet) or rotor or usual_rotor
            reader = _Reader(table, design, rotor, unnamed, unit)
            measurements += reader.read()
            notes += reader.notes
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    if not measurements:
        raise InputError(f"{source.name}: there is a header but no readings. Add the rows.")
    return measurements, notes


def _cell_problem(text: str) -> str | None:
    """Why a serial, a lot or a name cannot be taken, if it cannot."""
    if text.startswith(UNCALCULATED):
        return "is a formula with no stored value. Open and save the workbook in Excel"
    return text_problem(text)


def _rotor_named(text: str) -> Rotor | None:
    return next((rotor for rotor in ROTORS if fold(text) in vocabulary()["rotors"][rotor]), None)


class _Reader:
    def __init__(
        self,
        table: Table,
        design: Design,
        rotor: Rotor | None,
        unnamed: Rotor | None,
        unit: str | None,
    ) -> None:
        self.table, self.design, self.rotor, self.unnamed = table, design, rotor, unnamed
        self.at = table.header.columns
        self.wide = "position" not in table
        self.is_pi = not self.wide and "pi" in table
        # Beside a position column, numbered columns are repeats.
        self.keys = [
            key for key in ("pi", "reading") if key in table and not self.wide
        ] + table.header.numbered
        self.gauges = {kind: Comparator(design, kind) for kind in ROTORS}
        self.nominal = {kind: design.rotors.nominal_pi(kind) for kind in ROTORS}
        self.kinds: dict[str, Rotor] = {}
        self.entries: dict[str, _Entry] = {}
        self.notes: list[str] = []
        self._check_header()
        self.scales = column_scales(table, self.keys, unit)
        table.finish()

    def _check_header(self) -> None:
        table, line = self.table, self.table.header_line
        if "rotor" not in table and self.unnamed is None:
            table.complain(line, "no column rotor. Add it, or give --rotor inner or --rotor outer.")
        if self.is_pi and "reading" in table:
            table.complain(line, "there is both a reading and a pi column. Keep one.")
        if not self.keys or (self.wide and ("pi" in table or "reading" in table)):
            table.complain(
                line, "reading or pi goes with a position column. Add it, or number the columns."
            )
        if table.header.units.get("temperature", "c").lstrip("°") not in ("c", "с", "f"):
            table.complain(line, "temperature: unknown unit. Use °C or °F.")
        if table.header.ignored:
            names = ", ".join(name[:30] for name in table.header.ignored[:20])
            self.notes.append(
                Message("{file}: columns not used: {names}", file=table.place, names=names)
            )

    def read(self) -> list[Measurement]:
        at = self.at
        extras = [key for key in _EXTRAS if key in at]
        warm = "temperature" in at or "master_temperature" in at
        entry, last = None, None
        for line, cells in self.table.rows():
            # A rotor's rows mostly follow one another, and a million rows must read in seconds.
            who = cells[at["serial"]], cells[at["rotor"]] if "rotor" in at else ""
            if who != last or entry is None:
                if not self._continues(entry, who, cells):
                    entry = self._entry(line, *who)
                last = who if who[0] else None
            if entry is None:
                continue
            if extras:
                self._extras(line, entry, {key: clean(cells[at[key]]) for key in extras})
            if warm:
                self._temperatures(line, cells, entry)
            for key in self.keys:
                self._take(line, cells, key, entry)
        for serial, entry in self.entries.items():
            if not any(entry.values) and not self.table.problems:
                self.table.complain(entry.line, f"{serial} has no readings. Add some or remove it.")
        self.table.finish()
        return list(self._measurements())

    def _continues(self, entry: _Entry | None, who: tuple[str, str], cells: list[str]) -> bool:
        """Whether a row with no serial, as under a merged cell, holds the rotor's next position."""
        if (
            self.wide
            or entry is None
            or clean(who[0])
            or self.kinds.get(who[1], entry.rotor) != entry.rotor
        ):
            return False
        return number(cells[self.at["position"]]) == sum(map(bool, entry.values)) + 1

    def _entry(self, line: int, serial: str, kind: str) -> _Entry | None:
        serial = clean(serial)
        if problem := _cell_problem(serial):
            self.table.complain(line, f"the serial {problem}.")
            return None
        if not clean(kind) and fold(serial) in vocabulary()["rows"]["total"]:
            self.notes.append(
                Message(
                    "{file}: the summary row {name} was left out",
                    file=self.table.place,
                    name=serial,
                )
            )
            return None
        entry = self.entries.get(serial)
        rotor = (
            entry.rotor
            if entry and not clean(kind)
            else self.kinds.get(kind) or self._kind(line, kind)
        )
        if rotor is None:
            return None
        if entry is None:
            entry = _Entry(rotor, line, [()] * self.design.rotors.positions(rotor))
            self.entries[serial] = entry
        elif entry.rotor != rotor:
            self.table.complain(
                line,
                Message(
                    "{serial} is {here} here but {there} on line {line}. Give each rotor a "
                    "serial of its own.",
                    serial=serial,
                    here=rotor,
                    there=entry.rotor,
                    line=entry.line,
                ),
            )
            return None
        return entry

    def _kind(self, line: int, text: str) -> Rotor | None:
        rotor = _rotor_named(text) if clean(text) else self.unnamed
        if rotor is None:
            self.table.complain(
                line,
                Message(
                    "rotor: {text} is neither inner nor outer. Correct it.", text=repr(text[:40])
                ),
            )
        elif self.rotor not in (None, rotor):
            self.table.complain(line, f"the rotor is {rotor}, against --rotor. Leave --rotor out.")
        else:
            self.kinds[text] = rotor
            return rotor
        return None

    def _extras(self, line: int, entry: _Entry, cells: dict[str, str]) -> None:
        for key, text in cells.items():
            if text and (problem := _cell_problem(text)):
                self.table.complain(line, f"the {key} {problem}.")
        entry.lot = entry.lot or cells.get("lot", "")
        if (lot := cells.get("lot")) and lot != entry.lot:
            self.table.complain(
                line,
                f"this serial is in lot {lot} here but in {entry.lot} on line "
                f"{entry.line}. Give each rotor a serial of its own.",
            )
        if (operator := cells.get("operator")) and operator not in entry.operators:
            entry.operators += (operator,)
        day, time = cells.get("date", "").removesuffix("T00:00:00"), cells.get("time", "")
        if moment := time if len(time) > 11 else f"{day} {time}".strip():
            entry.times += (moment,)

    def _temperatures(self, line: int, cells: list[str], entry: _Entry) -> None:
        """A temperature holds for the rotor's later rows too, until another is given."""
        part, master = (
            celsius_in(self.table, line, cells, k) for k in ("temperature", "master_temperature")
        )
        if part is None and master is not None:
            self.table.complain(line, "the master has a temperature and the rotor none. Add it.")
        elif part is not None:
            if entry.heat is None and any(entry.values):
                self.table.complain(
                    line,
                    f"this rotor has a temperature here but none on line {entry.line}. Add it "
                    "there.",
                )
            entry.heat = (part, entry.heat[1] if entry.heat and master is None else master)

    def _take(self, line: int, cells: list[str], key: str, entry: _Entry) -> None:
        text = cells[self.at[key]]
        value, scale = number(text), self.scales[key]
        if value is None or "unit" in self.at:
            if not clean(text).strip("-–—"):
                return
            value, scale = with_unit(self.table, line, cells, key, scale)
        position = self._position(line, key if self.wide else cells[self.at["position"]], entry)
        if value is None:
            return
        whole_unit = not scale and abs(value) == 1 and text.strip().lstrip("+-−") == "1"
        value *= scale or 1.0
        gauge, nominal = self.gauges[entry.rotor], self.nominal[entry.rotor]
        if self.is_pi and abs(value - nominal) > _PI_WITHIN * nominal:
            self.table.complain(
                line,
                f"pi: {value:g} mm is far from this design's {nominal:.3f} mm. Check the design "
                "and the unit; a deviation from the master belongs in a column named reading.",
            )
        elif not self.is_pi and (abs(value) > LARGEST_READING + EPSILON or whole_unit):
            self._too_large(line, value, abs(value - nominal) < _PI_WITHIN * nominal)
        elif position is not None:
            pi = value if self.is_pi else gauge.pi(value)
            if heat := entry.heat:
                correction = gauge.to_20(pi, *heat)
                pi += correction
                entry.correction = max(entry.correction or 0, abs(correction))
                entry.master_assumed |= heat[1] is None
            entry.values[position] += (pi,)

    def _too_large(self, line: int, value: float, like_pi: bool) -> None:
        if self.wide and any(at == line for at, _ in self.table.problems[-1:]):
            return  # once is enough for a row
        if like_pi:
            problem = Message(
                "a reading of {value:g} mm is over 1 mm. If it is П itself, use the long form "
                "with a column named pi.",
                value=value,
            )
        else:
            problem = Message(
                "a reading of {value:g} mm is at or over 1 mm. If the values are µm, add that to "
                "the header ('reading, µm' or '1, µm') or give --unit um.",
                value=value,
            )
        self.table.complain(line, problem)

    def _position(self, line: int, text: str, entry: _Entry) -> int | None:
        position = number(text)
        if position is not None and position % 1 == 0 and 1 <= position <= len(entry.values):
            return int(position) - 1
        self.table.complain(
            line,
            Message(
                "position {text} is out of range: an {rotor} rotor of this design has positions "
                "1 to {count}. Check the position, the rotor and the design.",
                text=repr(clean(text)[:20]),
                rotor=entry.rotor,
                count=len(entry.values),
            ),
        )
        return None

    def _measurements(self) -> Iterator[Measurement]:
        moments = times(text for entry in self.entries.values() for text in entry.times)
        if unread := sorted(text for text, moment in moments.items() if moment is None):
            note = Message(
                "{file}: times such as {time} are ambiguous or unreadable, and were left out; "
                "write them as 2026-03-31 14:05",
                file=self.table.place,
                time=unread[0],
            )
            self.notes.append(note)
        for serial, entry in self.entries.items():
            yield self.gauges[entry.rotor].measurement(
                serial,
                entry.values,
                from_readings=not self.is_pi,
                correction=entry.correction,
                master_assumed=entry.master_assumed,
                source=self.table.place,
                lot=entry.lot or None,
                operator=", ".join(entry.operators) or None,
                time=max(filter(None, map(moments.get, entry.times)), default=None),
            )
