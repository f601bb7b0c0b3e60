"""The inspector's loop: zero, serial, positions, verdict. Each entry is one transaction."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import sqlalchemy as sa

from gauges.comparator import LARGEST_READING, Comparator
from gauges.indicators.simulated import simulated_reading
from gauges.tables.cells import clean, number
from metrology.design import EPSILON, Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.message import Message, listed
from metrology.names import LONGEST_TEXT, text_problem
from rotorqc.records import codec
from rotorqc.records.ledger import CURRENT, SIMULATED, Row, family, measurement_of, now
from rotorqc.records.schema import checks, entries, passes, readings, rotors
from rotorqc.station.desk import Desk, State, Step

INPUTS = ("keyboard", "serial", "simulated")
_LARGEST_SHOWN = 60.0  # mm: no indicator shows more


def typed_text(text: str) -> str:
    if text_problem(text := clean(text)):
        raise InputError(Message("Type or scan 1 to {n} printable characters.", n=LONGEST_TEXT))
    return text


class Loop(Desk):
    """A desk that takes entries."""

    def act(
        self,
        token: str,
        action: str,
        fields: Mapping[str, str],
        designs: Mapping[str, Design],
        user: str | None,
    ) -> None:
        """Carry out one entry, unless its token shows that it has been already."""
        if self.connection.scalar(sa.select(entries.c.token).where(entries.c.token == token)):
            return
        self.connection.execute(entries.insert(), {"token": token})
        self.state.notice = None
        self.state.operator = user or self.state.operator
        step = self.step()
        if action == "setup":
            self._set_up(fields, designs, user)
        elif self.state.design_id is None:
            raise InputError(Message("Choose the design and the lot first."))
        elif action in ("enter", "indicator"):
            if fields.get("place") not in (None, self.place()):
                raise InputError(
                    Message(
                        "That entry was not taken, because the station has moved on. Follow the "
                        "prompt."
                    )
                )
            self._enter(step, fields.get("text", ""), from_indicator=action == "indicator")
        else:
            self._command(action)
        self.save()

    def _command(self, action: str) -> None:
        state = self.state
        if action in ("undo", "cancel") and state.asked in (None, "held") and self._call_off():
            return
        if action == "undo":
            self._undo()
        elif action == "remeasure" and state.serial and state.check_id:
            state.asked = "reason"
        elif action == "master":
            state.asked = "check" if state.check_id else None
        elif action == "change":
            state.asked = "setup"
        elif action == "cancel":
            state.asked, state.serial = (
                None,
                None if state.asked in (None, "held") else state.serial,
            )
        else:
            raise InputError(Message("There is no rotor to measure again. Scan its serial first."))

    def _set_up(
        self, fields: Mapping[str, str], designs: Mapping[str, Design], user: str | None
    ) -> None:
        kind = next((rotor for rotor in ROTORS if rotor == fields.get("kind")), None)
        if fields.get("design") not in designs or kind is None or fields.get("input") not in INPUTS:
            raise InputError(Message("Choose the design and the lot first."))
        old = self.state
        new = State(
            design_id=self.ledger.design_id(designs[fields["design"]]),
            kind=kind,
            lot=typed_text(fields.get("lot", "")),
            operator=user or typed_text(fields.get("operator", "")),
            gauge=typed_text(fields["gauge"]) if fields.get("gauge") else "",
            input=fields["input"],
        )
        if all(
            getattr(old, key) == getattr(new, key)
            for key in ("design_id", "kind", "input", "gauge")
        ):
            new.check_id, new.flagged = old.check_id, old.flagged
        elif self.unchecked() and not self.simulated:
            raise InputError(
                Message("Check the master first (F8), so that the rotors just measured are proved.")
            )
        self.state = new

    def _call_off(self) -> bool:
        """Put back the measurement that a new pass, still without a reading, was to replace."""
        rotor = self.rotor()
        if rotor is None or rotor.measurement or not self.is_open(rotor):
            return False
        if not self.ledger.restore_previous(rotor):
            return False
        self.state.asked = None
        return True

    def _enter(self, step: Step, text: str, *, from_indicator: bool) -> None:
        text, shown = clean(text), _reading(text)
        if step in ("zero", "check", "reading"):
            if shown is not None:
                shown *= 1.0 if from_indicator else self.rules.typed_scale
            elif text or not self.simulated:
                # Likely the next rotor's serial, whose readings would follow and land here.
                self.state.asked = "held"
                self._tell(
                    Message(
                        "{text} is not a reading, and was not taken. A reading has a decimal mark.",
                        text=repr(text[:30]),
                    )
                )
                return
            (self._read if step == "reading" else self._read_master)(shown)
        elif step == "held" and text in ("", self.state.serial):
            self.state.asked = None
        elif step in ("setup", "held") or from_indicator or self._could_be_a_reading(shown):
            raise InputError(
                Message("That entry is not wanted now, and was not taken. Follow the prompt.")
            )
        elif step == "serial":
            self._begin(typed_text(text), None)
        elif self.ledger.find(family(self.design, self.simulated), text):
            raise InputError(
                Message("That is a serial, not a reason. For another rotor: Esc, scan it, then F4.")
            )
        else:
            self._begin(self.state.serial or "", typed_text(text))

    def _could_be_a_reading(self, shown: float | None) -> bool:
        return (
            shown is not None
            and abs(shown * self.rules.typed_scale - self.last_check().zero) <= LARGEST_READING
        )

    def _begin(self, serial: str, reason: str | None) -> None:
        design, state = self.design, self.state
        key = family(design, self.simulated)
        known = self.ledger.find(key, serial, state.kind)
        for twin in () if known else {serial.upper(), serial.lower(), serial.swapcase()}:
            if self.ledger.find(key, twin):
                raise InputError(
                    Message(
                        "{serial} differs from the stored {twin} only in case. Is Caps Lock on?",
                        serial=serial,
                        twin=twin,
                    )
                )
        if serial in state.flagged:
            state.flagged.remove(serial)
            reason = reason or "the master had drifted"
        state.serial, state.asked = serial, None
        if known and reason is None:
            if not self.is_open(known):
                self._tell(Message("This rotor is already stored. F4 measures it again."))
            return
        rotor_id = known.id if known else self.ledger.new_rotor(key, serial, state.kind)
        pass_id = self.ledger.new_pass(
            design,
            state.kind,
            rotor_id=rotor_id,
            operator=state.operator,
            lot=state.lot,
            gauge=state.gauge or design.of(state.kind).gauge.name or f"desk {self.name[:10]}",
            simulated=self.simulated,
            source=state.input,
            reason=reason,
        )
        self.ledger.conclude(rotor_id, pass_id, design, None)

    def _read(self, shown: float | None) -> None:
        rotor = self.rotor()
        assert rotor is not None  # the step is "reading"
        taken = self.taken(rotor)
        if shown is None:
            reading = simulated_reading(self.design, self.state.kind, rotor.serial, len(taken))
        else:
            reading = round(shown - self.last_check().zero, 9)
        if abs(reading) > LARGEST_READING + EPSILON:
            raise InputError(
                Message(
                    "{reading:g} mm from the master is over 1 mm. Seat the rotor, and check the "
                    "unit.",
                    reading=reading,
                )
            )
        self._record(rotor, len(taken) + 1, reading, [*taken, reading])

    def _undo(self) -> None:
        rotor = self.rotor()
        taken = self.taken(rotor) if rotor and self.state.check_id else []
        if (
            not (rotor and taken)
            or rotor.built
            or rotor.design_id != self.state.design_id
            or measurement_of(rotor).doubt
        ):
            raise InputError(Message("There is no reading to take back."))
        if rotor.pass_id not in self.unchecked():
            raise InputError(
                Message("This rotor was read before the last master check. F4 measures it again.")
            )
        self.state.asked = None
        self._record(rotor, len(taken), None, taken[:-1])

    def _record(self, rotor: Row, position: int, reading: float | None, taken: list[float]) -> None:
        design, state = self.design, self.state
        self.ledger.add(
            readings,
            pass_id=rotor.pass_id,
            check_id=state.check_id,
            position=position,
            reading=reading,
            recorded=now(),
            operator=state.operator,
            reason="taken back by the inspector" if reading is None else None,
        )
        gauge, measurement = Comparator(design, state.kind), None
        if taken:
            values = [[gauge.pi(value)] for value in taken] + [[]] * (
                design.rotors.positions(state.kind) - len(taken)
            )
            lot = self.connection.scalar(
                sa.select(passes.c.lot).where(passes.c.id == rotor.pass_id)
            )
            time = datetime.now().replace(microsecond=0)
            measurement = gauge.measurement(
                rotor.serial, values, lot=lot, operator=state.operator, time=time
            )
            measurement = replace(measurement, notes=(SIMULATED,) * self.simulated)
        self.ledger.conclude(rotor.id, rotor.pass_id, design, measurement)

    def _read_master(self, shown: float | None) -> None:
        state, outcome = self.state, "zero"
        zero = self.last_check().zero if state.check_id else shown or 0.0
        shown = zero if shown is None else shown
        if state.check_id:
            limit = self.rules.drift_limit or self.design.drift_limit
            outcome = "good" if abs(shown - zero) <= limit + EPSILON else "drifted"
            self._tell(
                Message("The master reads true ({drift:+.1f} µm).", drift=1000 * (shown - zero))
            )
        if outcome == "drifted":
            self._flag(1000 * (shown - zero))
        state.asked = None
        check_id = self.ledger.add(
            checks,
            desk=self.name,
            design_id=state.design_id,
            kind=state.kind,
            recorded=now(),
            operator=state.operator,
            shown=shown,
            zero=zero,
            outcome=outcome,
            simulated=self.simulated,
        )
        # After a drift the gauge is cleaned and zeroed afresh; the odd reading may have been dirt.
        state.check_id = None if outcome == "drifted" else check_id

    def _flag(self, drift_um: float) -> None:
        doubt = Message(
            "the master had drifted by {drift:+.1f} µm at the next check; measure it again",
            drift=drift_um,
        )
        query = CURRENT.where(passes.c.id.in_(self.unchecked())).order_by(rotors.c.id)
        rows = [row for row in self.connection.execute(query).all() if row.measurement]
        for row in rows:
            self.ledger.conclude(
                row.id,
                row.pass_id,
                self.ledger.design(row.design_id),
                replace(measurement_of(row), doubt=doubt),
            )
        self.state.flagged += [row.serial for row in rows if row.serial not in self.state.flagged]
        serials = [
            Message("{serial} (in a motor!)", serial=row.serial) if row.built else row.serial
            for row in rows
        ]
        self._tell(
            Message(
                "The master has drifted by {drift:+.1f} µm. Flagged, to be measured again: "
                "{serials}",
                drift=drift_um,
                serials=listed(serials, 200),
            )
        )

    def _tell(self, notice: str) -> None:
        self.state.notice = codec.pack_phrase(notice)


def _reading(text: str) -> float | None:
    """A decimal mark tells an indicator's value from a serial such as 12."""
    value = number(text)
    marked = value == 0 or "." in text or "," in text
    return value if value is not None and marked and abs(value) <= _LARGEST_SHOWN else None
