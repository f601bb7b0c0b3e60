"""Measurements and phrases as the JSON that is stored. Old rows must stay readable."""

import json
from datetime import datetime
from functools import lru_cache
from typing import Any

from metrology.geometry.rotor_set import Rotor
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.uncertainty import Budget, Term


def pack_phrase(text: Any) -> Any:
    """A Message keeps its template, so that it can be read in any language later."""
    if isinstance(text, Message):
        return [text.template, {key: pack_phrase(value) for key, value in text.values.items()}]
    return text


def unpack_phrase(stored: Any) -> Any:
    if isinstance(stored, list):
        return Message(stored[0], **{key: unpack_phrase(value) for key, value in stored[1].items()})
    return stored


@lru_cache(maxsize=1024)
def _pack_budget(budget: Budget) -> str:
    terms = [
        [pack_phrase(t.name), t.standard, pack_phrase(t.basis), t.in_form] for t in budget.terms
    ]
    return json.dumps(terms, ensure_ascii=False)


@lru_cache(maxsize=1024)
def _unpack_budget(stored: str) -> Budget:
    return Budget(tuple(Term(*map(unpack_phrase, term)) for term in json.loads(stored)))


def pack(m: Measurement) -> str:
    fields = {
        "pi": m.pi,
        "spread": m.spread,
        "budget": _pack_budget(m.budget),
        "source": m.source,
        "lot": m.lot,
        "operator": m.operator,
        "time": m.time and m.time.isoformat(),
        "notes": [pack_phrase(note) for note in m.notes],
        "doubt": pack_phrase(m.doubt),
    }
    return json.dumps(fields, ensure_ascii=False)


def unpack(serial: str, rotor: Rotor, stored: str, recorded: str) -> Measurement:
    """A measurement that came with no time takes that of its record."""
    fields = json.loads(stored)
    return Measurement(
        serial=serial,
        rotor=rotor,
        pi=tuple(fields["pi"]),
        spread=tuple(fields["spread"]),
        budget=_unpack_budget(fields["budget"]),
        source=fields["source"],
        lot=fields["lot"],
        operator=fields["operator"],
        time=datetime.fromisoformat(fields["time"]) if fields["time"] else local_time(recorded),
        notes=tuple(map(unpack_phrase, fields["notes"])),
        doubt=unpack_phrase(fields["doubt"]),
    )


def own_time(stored: str) -> datetime | None:
    """When it was measured, if that is known."""
    time = json.loads(stored)["time"]
    return datetime.fromisoformat(time) if time else None


def local_time(recorded: str) -> datetime:
    return datetime.fromisoformat(recorded).astimezone().replace(tzinfo=None)
