"""Measurements and phrases as the JSON that is stored. Old rows must stay readable."""

import json
from datetime import datetime
from functools import lru_cache
from typing import Any

from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget, Term
from metrology.message import Message


def pack_phrase(text: Any) -> Any:
    """A Message keeps its template, so that it can be read in any language later."""
    if isinstance(text, Message):
        return [text.template, {key: pack_phrase(value) for key, value in text.values.items()}]
    return text


def unpack_phrase(stored: Any) -> Any:
    """The reverse of `pack_phrase`."""
    if isinstance(stored, list):
        return Message(stored[0], **{key: unpack_phrase(value) for key, value in stored[1].items()})
    return stored


def pack_budget(budget: Budget) -> str:
    """A budget as JSON: a list of its terms."""
    terms = [
        [pack_phrase(t.name), t.standard, pack_phrase(t.basis), t.in_form, t.freedom]
        for t in budget.terms
    ]
    return json.dumps(terms, ensure_ascii=False)


@lru_cache(maxsize=1024)
def unpack_budget(stored: str) -> Budget:
    """The reverse of `pack_budget`."""
    return Budget(tuple(Term(*map(unpack_phrase, term)) for term in json.loads(stored)))


_OTHER_FIELDS = (
    "spread",
    "lot",
    "operator",
    "time",
    "notes",
    "doubt",
    "damage",
    "on_master",
    "profile",
    "heat",
    "estimated",
)
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


@lru_cache(maxsize=4096)
def _number(value: float | None) -> str:
    """A lot has few different readings, and printing a float exactly is slow."""
    return _encode(value)


def pack(m: Measurement) -> str:
    """A measurement without its budget, and without the fields that are empty."""
    profile = m.profile_deviation is not None and (m.profile_deviation, m.profile_uncertainty)
    rest = _pack_rest(
        m.spread,
        m.lot,
        m.operator,
        m.time,
        m.notes,
        m.hold_reason,
        m.damage,
        m.on_master,
        profile,
        m.temperature_correction,
        m.estimated,
    )
    rest += f',"sizes":{_encode(m.sizes)}' if m.sizes else ""
    return f'{{"pi":[{",".join(map(_number, m.pi))}]{rest}}}'


@lru_cache(maxsize=64)
def _pack_rest(*values: Any) -> str:
    """The other fields, which the rotors of a file mostly share. Each is led by a comma."""
    fields = dict(zip(_OTHER_FIELDS, values, strict=True))
    fields["time"] = fields["time"] and fields["time"].isoformat()
    fields["notes"] = [pack_phrase(note) for note in fields["notes"]]
    return "".join(
        f',"{key}":{_encode(pack_phrase(value))}' for key, value in fields.items() if value
    )


def unpack(
    serial: str, rotor: Rotor, stored: str, budget: Budget | None, *, source: str, outline: bool
) -> Measurement:
    """`budget` is None for a row of revision 0001, which holds its own."""
    fields = json.loads(stored)
    if budget is None:
        budget = unpack_budget(fields["budget"])
        fields["on_master"] = not (outline or _was_pi_column(budget))
    deviation, uncertainty = fields.get("profile", (None, 0.0))
    return Measurement(
        serial=serial,
        rotor=rotor,
        pi=tuple(fields["pi"]),
        spread=tuple(fields.get("spread", ())),
        budget=budget,
        source=source,
        lot=fields.get("lot"),
        operator=fields.get("operator"),
        time=datetime.fromisoformat(fields["time"]) if fields.get("time") else None,
        notes=tuple(map(unpack_phrase, fields.get("notes", ()))),
        hold_reason=unpack_phrase(fields.get("doubt")),
        damage=unpack_phrase(fields.get("damage")),
        on_master=fields.get("on_master", False),
        temperature_correction=fields.get("heat", 0.0),
        sizes={name: tuple(values) for name, values in fields.get("sizes", {}).items()},
        estimated=fields.get("estimated", False),
        profile_deviation=deviation,
        profile_uncertainty=uncertainty,
    )


def _was_pi_column(budget: Budget) -> bool:
    """Revision 0001 did not say so, but it gave readings a term for the gauge's method."""
    names = {term.name for term in budget.terms} - {"repeatability"}
    return bool(names) and not names & {"method", "gauge, overall"}
