"""Size groups: their limits, the yields, and labels for the bins."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.matching.fit import Stock
from metrology.matching.groups import Groups, Yields, yields
from metrology.matching.pairing import usable
from metrology.measurement import Measurement
from metrology.message import Message
from reports.content import Block, Document, Heading, Labels, Table, Text, mm
from reports.language import ROTOR_WORDS
from reports.lot import ROTOR_TITLES, remark_blocks


@dataclass(frozen=True)
class Sorting:
    lot: Lot
    groups: Groups

    @cached_property
    def _usable(self) -> dict[Rotor, list[Measurement]]:
        return dict(zip(ROTORS, usable(self.lot.parts), strict=True))

    @cached_property
    def _stocks(self) -> dict[Rotor, Stock]:
        return {rotor: Stock.of(side) for rotor, side in self._usable.items()}

    @cached_property
    def rotors(self) -> list[dict[str, Any]]:
        return [
            {"serial": m.serial, "rotor": rotor, "group": self.groups.names[n] if n >= 0 else None}
            for rotor, side in self._usable.items()
            for m, n in zip(
                side, self.groups.sort(rotor, self._stocks[rotor]).tolist(), strict=True
            )
        ]

    @cached_property
    def yields(self) -> Yields:
        inner, outer = self._stocks.values()
        return yields(inner, outer, self.lot.design.gap, self.groups)

    @cached_property
    def bins(self) -> list[dict[str, Any]]:
        counts = {
            rotor: self.groups.counts(rotor, self._stocks[rotor]).tolist() for rotor in ROTORS
        }
        return [
            {"name": name}
            | {
                rotor: {"limits": self.groups.limits(rotor, n), "count": counts[rotor][n]}
                for rotor in ROTORS
            }
            for n, name in enumerate(self.groups.names)
        ]


def sorting_json(sorting: Sorting) -> dict[str, Any]:
    return {"groups": sorting.bins, "yields": asdict(sorting.yields), "rotors": sorting.rotors}


def yields_table(*columns: tuple[str, Yields]) -> Table:
    ways = {
        "random": Message("at random"),
        "grouped": Message("by size groups"),
        "one_to_one": Message("one to one"),
    }

    def cell(found: Yields, way: str) -> str:
        return f"{getattr(found, way):.0f} ({100 * getattr(found, way) / max(found.most, 1):.1f} %)"

    rows = [[name, *(cell(found, way) for _, found in columns)] for way, name in ways.items()]
    return Table(
        [Message("Assembly"), *(title for title, _ in columns)], rows, "l" + "r" * len(columns)
    )


def _span(limits: tuple[float, float]) -> str:
    return f"{mm(limits[0])} … {mm(limits[1])}"


def sorting_document(sorting: Sorting, *, printed: bool = False) -> Document:
    design = sorting.lot.design
    header = [
        Message("Group"),
        Message("Inner П"),
        Message("rotors"),
        Message("Outer П"),
        Message("rotors"),
    ]
    rows = [
        [
            group["name"],
            *(cell for r in ROTORS for cell in (_span(group[r]["limits"]), str(group[r]["count"]))),
        ]
        for group in sorting.bins
    ]
    rule = Message(
        "A rotor belongs to a group when its П is within the limits at every position. Where "
        "groups "
        "overlap, it goes to the one whose middle is nearest."
    )
    blocks: list[Block] = [Table(header, rows, "lrrrr"), Text(rule), *remark_blocks(sorting.lot)]
    if sorting.rotors:
        blocks.append(yields_table((Message("Motors"), sorting.yields)))
    if printed:
        labels = [
            (group["name"], ROTOR_TITLES[rotor], f"П {_span(group[rotor]['limits'])}", design.name)
            for group in sorting.bins
            for rotor in ROTORS
        ]
        blocks += [Heading(Message("Bin labels")), Labels(labels)]
    if printed and sorting.rotors:
        members = [
            [r["serial"], ROTOR_WORDS[r["rotor"]], r["group"] or "—"] for r in sorting.rotors
        ]
        blocks.append(
            Table([Message("Serial"), Message("Rotor"), Message("Group")], members, "lll")
        )
    return Document(Message("Size groups"), design.name, blocks, sorting.lot.inputs)
