"""The steps from which every write is made, within one transaction."""

import hashlib
import json
from dataclasses import asdict
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gauges.files import Source
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.verdict import judge
from reports.language import ROTOR_WORDS
from rotorqc.designs import design_text, parse_design
from rotorqc.records import codec
from rotorqc.records.schema import designs, passes, results, rotors

Row = Any  # a result row, whose columns SQLAlchemy cannot type
SIMULATED = Message("SIMULATED: made readings, not those of a real rotor")
# A rotor with its latest result, and the pass that gave it.
CURRENT = sa.select(
    rotors,
    results.c.measurement,
    results.c.recorded,
    results.c.pass_id,
    results.c.verdict,
    passes.c.design_id,
    passes.c.simulated,
    passes.c.sha256,
).select_from(
    rotors.join(results, results.c.id == rotors.c.result_id).join(
        passes, passes.c.id == results.c.pass_id
    )
)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def family(design: Design, simulated: bool = False) -> str:
    """Simulated rotors are a family apart, so they can never be picked for a real motor."""
    shape = json.dumps([design.rotors.inner.keys(), asdict(design.rotors.outer)], sort_keys=True)
    return hashlib.sha256(shape.encode()).hexdigest()[:16] + "-simulated" * simulated


def measurement_of(row: Row) -> Measurement:
    return codec.unpack(row.serial, row.kind, row.measurement, row.recorded)


@lru_cache(maxsize=64)
def _parsed(text: str) -> Design:
    return parse_design(Source("a stored design", text.encode()))


class Ledger:
    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self._design_ids: dict[Design, int] = {}

    def add(self, table: sa.Table, **values: Any) -> int:
        return int(
            self.connection.execute(table.insert().returning(table.c.id), values).scalar_one()
        )

    def design_id(self, design: Design) -> int:
        if design not in self._design_ids:
            text = design_text(design)
            digest = hashlib.sha256(text.encode()).hexdigest()
            known = self.connection.scalar(
                sa.select(designs.c.id).where(designs.c.digest == digest)
            )
            self._design_ids[design] = known or self.add(designs, digest=digest, text=text)
        return self._design_ids[design]

    def design(self, design_id: int) -> Design:
        return _parsed(
            self.connection.execute(
                sa.select(designs.c.text).where(designs.c.id == design_id)
            ).scalar_one()
        )

    def find(self, family: str, serial: str, kind: Rotor | None = None) -> Row | None:
        row = self.connection.execute(
            CURRENT.where(rotors.c.serial == serial, rotors.c.family == family)
        ).first()
        if row and kind not in (None, row.kind):
            raise InputError(
                Message(
                    "{serial} is stored as a rotor of the other kind ({kind}). Give each rotor a "
                    "serial of its own.",
                    serial=serial,
                    kind=ROTOR_WORDS[row.kind],
                )
            )
        return row

    def new_rotor(self, family: str, serial: str, kind: Rotor) -> int:
        return self.add(rotors, serial=serial, family=family, kind=kind, built=False)

    def new_pass(self, design: Design, kind: Rotor, *, outline: bool = False, **values: Any) -> int:
        gauge = design.of(kind).gauge
        if not outline:
            values = {
                "gauge": gauge.name,
                "master": gauge.master,
                "master_pi": design.master_pi(kind),
            } | values
        return self.add(
            passes, design_id=self.design_id(design), recorded=now(), outline=outline, **values
        )

    def conclude(
        self, rotor_id: int, pass_id: int, design: Design, measurement: Measurement | None
    ) -> None:
        """Append a result, which becomes the rotor's current one. None takes it out of stock."""
        m = measurement
        verdict = judge(design, m).verdict if m else "incomplete"
        result = self.add(
            results,
            pass_id=pass_id,
            recorded=now(),
            verdict=verdict,
            measurement=m and codec.pack(m),
        )
        whole = m if m and None not in m.pi and not m.doubt else None
        summary = {
            "result_id": result,
            "lot": m and m.lot,
            "low": whole and whole.pi_min,
            "high": whole and whole.pi_max,
            "middle": whole and (whole.pi_min + whole.pi_max) / 2,
        }
        self.connection.execute(rotors.update().where(rotors.c.id == rotor_id), summary)

    def restore_previous(self, rotor: Row) -> bool:
        """Append again the last result of the pass before the current one, if there is one."""
        query = sa.select(results, passes.c.design_id).join(passes).order_by(results.c.id.desc())
        query = query.where(passes.c.rotor_id == rotor.id, passes.c.id != rotor.pass_id)
        previous = self.connection.execute(query.limit(1)).first()
        if previous is None or previous.measurement is None:
            return False
        measurement = codec.unpack(
            rotor.serial, rotor.kind, previous.measurement, previous.recorded
        )
        self.conclude(rotor.id, previous.pass_id, self.design(previous.design_id), measurement)
        return True
