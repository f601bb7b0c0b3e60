"""A whole gauge: all its parts, and its parts list."""

from dataclasses import dataclass

from gauges.patented import frame, jaws
from gauges.patented.hardware import Hardware, indicator, linear_guide, spring, stop_pin
from gauges.patented.layout import Layout
from gauges.patented.master import balance_piece, master
from gauges.patented.shapes import GaugePart

_RISER_KEYS = ("riser", "riser dowel")


@dataclass(frozen=True)
class Item:
    """A row of the parts list. It stands for all the `parts` that are alike."""

    number: int
    parts: list[GaugePart]


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`parts` starts with the made ones. `rotors` holds the master, and then any test piece."""

    layout: Layout
    parts: list[GaugePart]
    rotors: list[GaugePart]

    @classmethod
    def of(cls, layout: Layout) -> "Mechanism":
        """Describe every part of the gauge with this layout."""
        hardware = Hardware(layout)
        makers = (
            jaws.head,
            jaws.base,
            frame.plate,
            frame.guide,
            frame.slide,
            frame.spring_stop,
            frame.indicator_clamp,
            frame.anvil,
        )
        parts = [*(make(layout, hardware) for make in makers), frame.handle(layout)]
        if layout.has_latch:
            parts.append(frame.latch(layout, hardware))
        if layout.heights.riser:
            parts.append(frame.riser(layout, hardware))
        parts += [*linear_guide(layout, hardware), spring(layout), indicator(layout)]
        parts += [stop_pin(layout), *hardware.fasteners]
        rotors = [master(layout)]
        if layout.working.surfaces.has_two_far_contacts:
            rotors.append(balance_piece(layout))
        return cls(layout, parts, rotors)

    @property
    def riser(self) -> list[GaugePart]:
        """The riser with its dowels. It is put on only for the second height."""
        return [part for part in self.parts if part.key in _RISER_KEYS]

    @property
    def assembled(self) -> list[GaugePart]:
        """The gauge as it is used at the main height."""
        return [part for part in self.parts if part.key not in _RISER_KEYS]

    def part(self, key: str) -> GaugePart:
        """The first part with this key."""
        return next(part for part in self.parts if part.key == key)

    def items(self) -> list[Item]:
        """The parts list."""
        alike: dict[tuple[str, str], list[GaugePart]] = {}
        for part in self.parts:
            alike.setdefault((part.name, part.specification), []).append(part)
        return [Item(number, parts) for number, parts in enumerate(alike.values(), 1)]
