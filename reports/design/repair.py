"""The report on repairing a worn set."""

from collections.abc import Sequence

from metrology.analysis.repair import Advice, NewRollers, Repair
from metrology.design import RotorDesign
from metrology.message import Message
from reports.design.figures import turning_gap_text
from reports.document.content import Banner, Document, Facts, Heading, Result, Text, mm

# The JSON key for the size that a regrind changes. The other keys are null.
_REGRIND_KEYS = {"inner.tooth_radius": "regrind_radius", "inner.offset": "regrind_offset"}
_ADVICE: dict[Advice, Banner] = {
    "keep": Banner(Message("Keep: the gap is in the window"), "green"),
    "new rollers": Banner(Message("Fit new rollers. No regrind is needed"), "orange"),
    "regrind": Banner(Message("Regrind the inner rotor, and fit new rollers"), "orange"),
    "scrap": Banner(Message("Scrap: no rollers that can be fitted repair this set"), "red"),
    "uncertain": Banner(
        Message("Uncertain: check the readings, or the gap with feelers"), "purple"
    ),
}
_CHECK_THE_WIDTHS = Banner(Message("Uncertain: check the widths of both rotors"), "purple")


def _banner(repair: Repair) -> Banner:
    is_by_ends = repair.advice == "uncertain" and not repair.ends_fit
    return _CHECK_THE_WIDTHS if is_by_ends else _ADVICE[repair.advice]


def _diameters(rollers: NewRollers) -> str:
    least, greatest = (mm(2 * radius) for radius in rollers.radius_range)
    return f"{mm(2 * rollers.radius)} ({least} … {greatest})"


def repair_result(design: RotorDesign, repair: Repair, remarks: Sequence[str]) -> Result:
    """The result of `repair`. `remarks` are the notes on the two measurements."""
    rollers, gap_now = repair.rollers, (repair.pair.gap_min, repair.pair.gap_max)
    key, size = repair.reground_size
    facts: list[tuple[str, str]] = [
        (Message("Gap now, mm"), " … ".join(map(mm, gap_now))),
        (Message("Regrind, below the nominal profile, mm"), mm(repair.metal)),
        (key, mm(size)),
        (Message("Least turning gap"), turning_gap_text(repair.least_turning_gap)),
    ]
    if repair.advice != repair.by_readings:
        facts.insert(0, (Message("If the readings are right"), _ADVICE[repair.by_readings].text))
    notes, alone = list(repair.notes), repair.rollers_alone
    if alone:
        facts.insert(1, (Message("Rollers without a regrind, diameter"), _diameters(alone)))
    if rollers:
        facts.append((Message("New rollers, diameter"), _diameters(rollers)))
        facts.append((Message("Gap after repair, mm"), mm(rollers.gap)))
    if rollers and repair.advice != "keep":
        notes.append(
            Message("The new rollers must stand on the old centres. Bore the pockets to fit them.")
        )
        notes.append(
            Message(
                "These sizes have no guard band, and assume evenly spaced teeth and rollers. "
                "Measure both rotors again after the repair."
            )
        )
    if repair.wear_is_assumed:
        notes.append(
            Message(
                "All of the outer rotor's error is taken as roller wear. To check that, measure "
                "the old rollers and give --worn-roller-radius."
            )
        )
    if repair.pair.estimated:
        notes.insert(0, Message("The gap is an estimate from hand sizes. Check it with feelers."))
    notes += remarks
    figures = {
        "advice": repair.advice,
        "advice_if_readings_are_right": repair.by_readings,
        "estimated": repair.pair.estimated,
        "roller_radius_without_regrind": alone and alone.radius,
        "gap_now": gap_now,
        "metal": repair.metal,
        **dict.fromkeys(_REGRIND_KEYS.values()),
        _REGRIND_KEYS[key]: size,
        "roller_radius": rollers and rollers.radius,
        "roller_radius_range": rollers and rollers.radius_range,
        "oversize": rollers and rollers.oversize,
        "gap": rollers and rollers.gap,
        "least_turning_gap": repair.least_turning_gap,
        "binds": repair.binds,
        "notes": notes,
    }
    document = Document(Message("Repair sizes"), design.name)
    document.add(
        _banner(repair),
        Facts(facts),
        Heading(Message("Notes")),
        *map(Text, notes),
    )
    return Result(figures, document)
