"""Stored rotors as a lot, for matching and for reports."""

from collections import Counter
from collections.abc import Sequence

from metrology.design import RotorDesign
from metrology.history.standing import Place, Standing
from metrology.lot import GaugeUsed, Lot
from metrology.message import MOST_NAMED, Message, listed


def lot_of(design: RotorDesign, rotors: Sequence[Standing], *, free_only: bool = False) -> Lot:
    """The rotors as a lot. With `free_only`, without those reserved, built or scrapped."""
    kept = [rotor for rotor in rotors if rotor.place == "stock" or not free_only]
    lot = Lot(design, [rotor.part for rotor in kept if rotor.part])
    gauges: dict[tuple[object, ...], GaugeUsed] = {}  # a large stock has few different ones
    for rotor in kept:
        if (one := rotor.current) is None:
            continue
        serial, kind = rotor.history.serial, rotor.history.kind
        if one.file:
            lot.origins[serial] = one.file
        if (key := (id(one.design), kind, one.certificate)) not in gauges:
            gauges[key] = GaugeUsed.of(one.design, kind, one.certificate)
        lot.gauges[serial] = gauges[key]
    lot.unproved = sorted(rotor.history.serial for rotor in kept if rotor.unproved)
    lot.notes += unproved_notes(lot.unproved)
    if unfinished := [rotor.history.serial for rotor in kept if not rotor.part]:
        serials = listed(unfinished, MOST_NAMED)
        lot.notes.append(Message("Begun at a station and not yet read: {serials}", serials=serials))
    places: Counter[Place] = Counter(rotor.place for rotor in rotors)
    if free_only and places["reserved"]:
        lot.notes.append(
            Message("Reserved by work orders, and left out here: {n}", n=places["reserved"])
        )
    if free_only and places["scrapped"]:
        lot.notes.append(Message("Scrapped, and left out here: {n}", n=places["scrapped"]))
    return lot


def unproved_notes(serials: Sequence[str]) -> list[str]:
    """The note for rotors that no check of the master has followed yet."""
    if not serials:
        return []
    names = listed(serials, MOST_NAMED)
    return [Message("No check of the master has yet followed: {serials}", serials=names)]
