"""A lot: judged rotors of one design, and what is known of where they came from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from metrology.errors import InputError
from metrology.message import MOST_NAMED, Message, led_by, listed
from metrology.names import text_problem

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from metrology.geometry.rotor_set import Rotor
    from metrology.measurement.further_sizes import SizesRead
    from metrology.measurement.verdict import JudgedPart
    from metrology.outline.survey import Survey


@dataclass(frozen=True)
class Fingerprint:
    """What a report prints of one of its inputs."""

    name: str
    sha256: str


@dataclass(frozen=True)
class GaugeUsed:
    """A comparator and its master, as they were at measuring."""

    kind: "Rotor"
    name: str | None
    master: str | None
    master_pi: float
    is_nominal: bool  # no П was stated for the master
    certificate: str | None = None

    @classmethod
    def of(
        cls, design: "RotorDesign", kind: "Rotor", certificate: str | None = None
    ) -> "GaugeUsed":
        """The gauge that a design states."""
        gauge = design.of(kind).gauge
        return cls(
            kind,
            gauge.name,
            gauge.master,
            design.master_pi(kind),
            gauge.master_pi is None,
            certificate,
        )


@dataclass
class Lot:
    """Judged rotors of one design.

    For each serial, `surveys` holds what its outline showed and `origins` holds its file.
    `refused` holds the problems of the files that could not be read. `unproved` holds the
    serials of stored rotors that no check of the master has followed yet. `gauges` holds the gauge
    of each stored rotor; the others were measured with the design's. `sizes_alone` holds the
    further sizes of rotors whose П is in none of the files, each with its serial and its file.
    """

    design: "RotorDesign"
    parts: "list[JudgedPart]" = field(default_factory=list)
    inputs: list[Fingerprint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    surveys: "dict[str, Survey]" = field(default_factory=dict)
    origins: dict[str, Fingerprint] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)
    refused_images_only: bool = False
    unproved: list[str] = field(default_factory=list)
    gauges: dict[str, GaugeUsed] = field(default_factory=dict)
    sizes_alone: "list[tuple[str, SizesRead, Fingerprint]]" = field(default_factory=list)

    def of(self, rotor: "Rotor") -> "list[JudgedPart]":
        """The inner rotors, or the outer ones."""
        return [part for part in self.parts if part.measurement.rotor == rotor]

    def gauges_used(self, serials: Collection[str] | None = None) -> list[GaugeUsed]:
        """The different gauges on whose masters the rotors rest, or those with these serials."""
        stated = {kind: GaugeUsed.of(self.design, kind) for kind in ("inner", "outer")}
        used = (
            self.gauges.get(m.serial) or stated[m.rotor]
            for m in (part.measurement for part in self.parts)
            if m.on_master and (serials is None or m.serial in serials)
        )
        return sorted(dict.fromkeys(used), key=lambda gauge: gauge.kind)

    def with_default_lot(self, name: str) -> "Lot":
        """Return the same rotors, with this lot for those that name none."""
        parts = [
            part
            if part.measurement.lot
            else replace(part, measurement=replace(part.measurement, lot=name))
            for part in self.parts
        ]
        return replace(self, parts=parts)

    def only(self, name: str | None) -> "Lot":
        """The rotors of one named lot. Rotors that name no lot are put into it."""
        if name is None:
            return self
        if problem := text_problem(name):
            raise InputError(Message("the lot {problem}.", problem=problem))
        kept = [part for part in self.with_default_lot(name).parts if part.measurement.lot == name]
        if self.parts and not kept:
            raise no_such_lot(name, {part.measurement.lot for part in self.parts})
        return replace(self, parts=kept)

    def remarks(self) -> list[str]:
        """The notes on the files, and then each note on rotors with the serials it concerns."""
        concerned: dict[str, list[str]] = {}
        for part in self.parts:
            for note in part.notes:
                concerned.setdefault(note, []).append(part.measurement.serial)
        if self.sizes_alone:
            note = Message("its sizes are not used, because its П has not been measured")
            concerned[note] = list(dict.fromkeys(serial for serial, _, _ in self.sizes_alone))
        return self.notes + [
            led_by(listed(serials, 3), note) for note, serials in concerned.items()
        ]


def no_such_lot(name: str, lots: Iterable[str | None]) -> InputError:
    """Return the refusal of a lot that is not among these."""
    names = listed(sorted(filter(None, lots)), MOST_NAMED)
    return InputError(
        Message("There is no lot {lot}. The lots here are: {lots}", lot=name, lots=names)
    )
