"""Putting a design in force. Each change is a new revision, and the earlier ones are kept."""

from collections.abc import Iterable

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.message import Message
from metrology.names import checked_reason
from rotorqc.actions.corrections import state_width
from rotorqc.actions.plant import FROM_FILE, Records
from rotorqc.actions.stock import StoredStock, file_not_used
from rotorqc.design_file import differences
from rotorqc.storage.stock_keys import stock_key


def _add_revision(records: Records, design: RotorDesign, operator: str, reason: str) -> None:
    design_id = records.ledger.design_id(design)
    records.ledger.add(
        "revisions", name=design.name, design_id=design_id, operator=operator, reason=reason
    )


def revise(records: Records, design: RotorDesign, reason: str) -> None:
    """Save a revision. A bundled design is first recorded as revision 1."""
    operator, reason = records.plant.signer("manage"), checked_reason(reason)
    if _only_adds_width(records, design):
        state_width(StoredStock(records, design), reason)
    if design.name in records.designs and design.name not in records.revisions:
        _add_revision(records, records.designs[design.name], FROM_FILE, "--design")
    _add_revision(records, design, operator, reason)


def save_design(records: Records, design: RotorDesign, opened_on: str, reason: str) -> None:
    """Save a form. `opened_on` is the revision that it showed, and is empty for a new design."""
    records.plant.require("manage")
    if not design.name:
        raise InputError(Message("Give the design a name."))
    if not opened_on and design.name in (records.designs | records.revisions):
        raise InputError(Message("A design has this name already. Choose another name."))
    if opened_on not in ("", str(len(records.revisions.get(design.name, [])))):
        raise InputError(
            Message("Someone has saved this design since you opened it. Open it again.")
        )
    if records.designs.get(design.name) == design:
        raise InputError(Message("Nothing has changed, so no revision was saved."))
    revise(records, design, reason)


def follow_files(records: Records, from_files: Iterable[RotorDesign]) -> list[str]:
    """Put each design file in force that is new to the records, or has been edited since.

    So the commands judge by the design that the station was started with. Return a notice on each
    file that changes the design in force, or differs from it.
    """
    records.plant.require("manage")
    notices: list[str | None] = []
    for design in from_files:
        rows, before = records.revisions.get(design.name, []), records.last_revision(design.name)
        # A file that was never started with may be a download of an earlier revision.
        known = [row for row in rows if row.operator == FROM_FILE][-1:] or rows
        if any(records.ledger.design(row.design_id) == design for row in known):
            notices.append(file_not_used(design, before or design))
            continue
        _add_revision(records, design, FROM_FILE, "--design")
        if before and (changes := differences(before, design)):
            notice = Message(
                "The design file is now revision {n} of {name}, and is in force: {changes}.",
                n=len(rows) + 1,
                name=design.name,
                changes=changes,
            )
            notices.append(notice)
    return list(filter(None, notices))


def _only_adds_width(records: Records, design: RotorDesign) -> bool:
    before = records.designs.get(design.name)
    return bool(before and before.width is None and design.width and before.rotors == design.rotors)


def effect_on_stock(records: Records, design: RotorDesign) -> list[str]:
    """Say what saving this design would do to the rotors that are stored under its name."""
    before = records.designs.get(design.name)
    if before is None or stock_key(before) == stock_key(design):
        return []
    count = StoredStock(records, before).size()
    warning = Message(
        "Other sizes make another stock. The rotors stored under the present sizes ({count}) will "
        "not be paired with the new ones.",
        count=count,
    )
    if _only_adds_width(records, design):
        warning = Message(
            "The stored rotors ({count}) will be recorded as having this width.", count=count
        )
    return [warning] if count else []
