"""Size groups: their limits, the yields, and labels for the bins."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from gauges.files.write_spreadsheet import CellValue
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.matching.fit import Stock
from metrology.matching.groups import NO_GROUP, Groups, Yields, yields
from metrology.matching.pair import PairRule
from metrology.matching.pairing import usable, why_not_usable
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message
from reports.document.content import Document, Heading, Labels, Table, Text, mm
from reports.document.language import ROTOR_WORDS
from reports.inspection.lot import remark_blocks
from reports.inspection.lot_plots import ROTOR_TITLES
from reports.inspection.pairs import notes_cell, with_general_notes


@dataclass(frozen=True)
class Sorting:
    """A lot, sorted into size groups."""

    lot: Lot
    groups: Groups

    @cached_property
    def rule(self) -> PairRule:
        """The rule that the groups meet. Groups are for the fitted rollers."""
        return PairRule.of(replace(self.lot.design, roller_grades=()))

    @cached_property
    def parts(self) -> list[JudgedPart]:
        """Every rotor of the lot: the inner ones first, and each kind by serial."""
        return sorted(self.lot.parts, key=lambda p: (p.measurement.rotor, p.measurement.serial))

    @cached_property
    def _stocks(self) -> dict[Rotor, Stock]:
        return dict(zip(ROTORS, map(Stock.of, usable(self.lot.parts)), strict=True))

    @cached_property
    def group_names(self) -> dict[str, str]:
        """The group of each serial that has one."""
        names = {}
        for kind, rotors in zip(ROTORS, usable(self.lot.parts), strict=True):
            groups = self.groups.sort(kind, self._stocks[kind]).tolist()
            for rotor, group in zip(rotors, groups, strict=True):
                if group != NO_GROUP:
                    names[rotor.serial] = self.groups.names[group]
        return names

    @cached_property
    def counts(self) -> dict[Rotor, list[int]]:
        """For each kind of rotor, how many there are in each group."""
        return {kind: self.groups.counts(kind, self._stocks[kind]).tolist() for kind in ROTORS}

    @cached_property
    def yields(self) -> Yields:
        """The motors that these groups make, beside the other ways of assembly."""
        return yields(self._stocks["inner"], self._stocks["outer"], self.rule, self.groups)


def sorting_json(sorting: Sorting) -> dict[str, Any]:
    """Return the groups as JSON. `rotors` may be built, and `not_usable` are the others."""
    groups, rotors, not_usable = sorting.groups, [], []
    for part in sorting.parts:
        serial = part.measurement.serial
        rotor: dict[str, Any] = {"serial": serial, "rotor": part.measurement.rotor}
        if part.usable:
            rotors.append(rotor | {"group": sorting.group_names.get(serial)})
        else:
            not_usable.append(rotor | {"verdict": part.verdict, "reasons": part.reasons})
    return {
        "window": asdict(sorting.rule.window),
        "groups": [
            {"name": name}
            | {
                kind: {
                    "limits": groups.limits(kind, n),
                    "width_limits": groups.width_limits(kind, n),
                    "count": sorting.counts[kind][n],
                }
                for kind in ROTORS
            }
            for n, name in enumerate(groups.names)
        ],
        "yields": asdict(sorting.yields),
        "rotors": rotors,
        "not_usable": not_usable,
        "notes": [*sorting.rule.notes, *sorting.lot.remarks()],
    }


def sorting_rows(sorting: Sorting) -> list[list[CellValue]]:
    """Spreadsheet rows under a header. A rotor that may not be built has no group, and says why."""
    rows: list[list[CellValue]] = [["serial", "rotor", "group", "verdict", "notes"]]
    for part in sorting.parts:
        serial, notes = part.measurement.serial, notes_cell(part.reasons + part.notes)
        group = sorting.group_names.get(serial)
        rows.append([serial, part.measurement.rotor, group, part.verdict, notes])
    return with_general_notes(rows, [*sorting.rule.notes, *sorting.lot.notes, *sorting.lot.refused])


def motors_text(motors: float, most: int) -> str:
    """A number of motors, with its share of the most that there could be."""
    return f"{motors:.0f} ({100 * motors / max(most, 1):.1f} %)"


def yields_table(*columns: tuple[str, Yields]) -> Table:
    """A row for each way of assembly, and a column for each title with its yields."""
    rows: list[list[str]] = [
        [Message("at random")],
        [Message("by size groups")],
        [Message("one to one")],
    ]
    for _, column in columns:
        for row, motors in zip(
            rows, (column.random, column.grouped, column.one_to_one), strict=True
        ):
            row.append(motors_text(motors, column.most))
    header = [Message("Assembly"), *(title for title, _ in columns)]
    return Table(header, rows, "l" + "r" * len(columns))


def sorting_document(sorting: Sorting, *, printed: bool = False) -> Document:
    """The groups and their yields. For print, also the bin labels and the group of each rotor."""
    lot = sorting.lot
    document = Document(Message("Size groups"), lot.design.name, inputs=lot.inputs)
    how_to_sort = Message(
        "A rotor belongs to a group when its П is within the limits at every position. Where "
        "groups overlap, it goes to the one whose middle is nearest."
    )
    document.add(_limits_table(sorting), Text(how_to_sort), *map(Text, sorting.rule.notes))
    if not_usable := sum(not part.usable for part in lot.parts):
        note = Message("Rotors that may not be built, and so have no group: {n}.", n=not_usable)
        document.add(Text(note))
    if lot.parts:
        document.add(yields_table((Message("Motors"), sorting.yields)))
    document.add(*remark_blocks(lot))
    if printed:
        labels = [
            (
                name,
                ROTOR_TITLES[kind],
                Message("П {limits}", limits=_limits(sorting.groups, kind, n)),
                lot.design.name,
            )
            for n, name in enumerate(sorting.groups.names)
            for kind in ROTORS
        ]
        document.add(Heading(Message("Bin labels")), Labels(labels))
    if printed and lot.parts:
        document.add(_members_table(sorting))
    return document


def _limits(groups: Groups, kind: Rotor, group: int) -> str:
    of_pi, of_width = groups.limits(kind, group), groups.width_limits(kind, group)
    texts = [" … ".join(map(mm, limits)) for limits in (of_pi, of_width) if limits]
    return Message("{pi}, width {width}", pi=texts[0], width=texts[1]) if of_width else texts[0]


def _limits_table(sorting: Sorting) -> Table:
    rotors = Message("rotors")
    header = [Message("Group"), Message("Inner П"), rotors, Message("Outer П"), rotors]
    rows = []
    for n, name in enumerate(sorting.groups.names):
        row = [name]
        for kind in ROTORS:
            row += [_limits(sorting.groups, kind, n), str(sorting.counts[kind][n])]
        rows.append(row)
    return Table(header, rows, "lrrrr")


def _members_table(sorting: Sorting) -> Table:
    rows = []
    for part in sorting.parts:
        serial = part.measurement.serial
        group = sorting.group_names.get(serial, "—") if part.usable else why_not_usable(part)
        rows.append([serial, ROTOR_WORDS[part.measurement.rotor], group])
    return Table([Message("Serial"), Message("Rotor"), Message("Group")], rows, "lll")
