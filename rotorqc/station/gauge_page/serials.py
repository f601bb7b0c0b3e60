"""Scanning a serial, and beginning to measure that rotor."""

from datetime import date

from metrology.errors import InputError
from metrology.history.permitted import obstacle_to_measuring
from metrology.measurement.serials import in_other_layout, layout_warning, matches
from metrology.measurement.verdict import fits_only_other_kind
from metrology.message import Message
from rotorqc.records.ledger import same_prefix
from rotorqc.records.namesakes import refuse_stored_without_width
from rotorqc.records.schema import rotors
from rotorqc.records.stock import require_kind
from rotorqc.station.context import typed_text
from rotorqc.station.gauge_page.desk import GaugeSession, Stopped
from rotorqc.station.gauge_page.entry import Entry


def is_serial(desk: GaugeSession, text: str) -> bool:
    """Whether a text is known to be a serial: by the design's patterns, or because it is stored."""
    patterns = desk.design.inner.serial_pattern, desk.design.outer.serial_pattern
    return any(matches(pattern, text) for pattern in patterns) or desk.find(text) is not None


def scan(desk: GaugeSession, entry: Entry) -> None:
    """Begin the rotor with this serial, go on with it, or show how it stands."""
    state = desk.state
    # Whatever follows belongs to this rotor, even if its serial is refused.
    state.serial, state.just_finished, state.fresh_checks = None, False, []
    state.last_reading_at = None
    try:
        serial = typed_text(entry.text)
        if known := desk.find(serial):
            require_kind(known.history, state.kind)
        else:
            _check_new_serial(desk, serial, keyed=entry.at is not None)
        begin(desk, serial)
    except InputError as error:
        raise Stopped(*error.problems) from None


def _check_new_serial(desk: GaugeSession, serial: str, *, keyed: bool) -> None:
    kind = desk.state.kind
    pattern = desk.design.of(kind).serial_pattern
    for twin in {serial.upper(), serial.lower(), serial.swapcase()} - {serial}:
        if desk.find(twin):
            raise InputError(
                Message(
                    "{serial} differs from the stored {twin} only in case. Is Caps Lock on?",
                    serial=serial,
                    twin=twin,
                )
            )
    refuse_stored_without_width(desk.stock, [serial])
    if fits_only_other_kind(desk.design, kind, serial):
        raise InputError(
            Message(
                "{serial} is the serial of the other kind of rotor. Take it to the other gauge.",
                serial=serial,
            )
        )
    if matches(pattern, serial):
        return
    twin = in_other_layout(serial)
    if pattern and not matches(pattern, twin):
        raise InputError(
            Message(
                "{serial} does not fit this design's pattern {pattern}. Scan it again.",
                serial=serial,
                pattern=pattern,
            )
        )
    if pattern or _looks_like_other_layout(desk, serial, twin, keyed=keyed):
        desk.state.questioned = None if pattern else serial
        raise InputError(layout_warning(serial))


def _looks_like_other_layout(desk: GaugeSession, serial: str, twin: str, *, keyed: bool) -> bool:
    """It does if its twin is stored. If not, letters that the stock already uses are believed, and
    new Cyrillic ones from a keyboard are not."""
    if twin == serial:
        return False
    if desk.find(twin):
        return True
    if _has_prefix(desk, serial):
        return False
    return _has_prefix(desk, twin) or (keyed and not serial.isascii())


def _has_prefix(desk: GaugeSession, serial: str) -> bool:
    alike = rotors.select().where(
        same_prefix(rotors.c.serial, serial), rotors.c.family == desk.stock.key
    )
    return desk.ledger.row(alike.limit(1)) is not None


def ask_for_reason(desk: GaugeSession) -> None:
    """Ask why the rotor that is shown is to be measured again."""
    rotor = desk.rotor()
    if rotor is None or desk.master_wanted():
        raise InputError(Message("There is no rotor to measure again. Scan its serial first."))
    if obstacle := obstacle_to_measuring(rotor):
        raise InputError(obstacle)
    desk.state.asked = "reason"


def give_reason(desk: GaugeSession, entry: Entry) -> None:
    """Take the reason, and begin the new pass."""
    is_one_word_with_digits = " " not in entry.text and any(map(str.isdigit, entry.text))
    if is_one_word_with_digits or desk.find(entry.text):
        raise InputError(
            Message(
                "That is a serial, not a reason. Type the reason in words, or press Esc for "
                "another rotor."
            )
        )
    begin(desk, desk.state.serial or "", typed_text(entry.text))


def _check_gauge(desk: GaugeSession) -> None:
    """Refuse a new pass where the gauge's entry has run out, or has changed since the set-up."""
    if (gauge := desk.gauge) is None:
        return
    kind = desk.state.kind
    if gauge.retired or (gauge.kind, gauge.master) != (kind, desk.design.of(kind).gauge.master):
        raise InputError(
            Message(
                "The gauge {name} has been retired or given another master. Press F9, and choose "
                "the gauge again.",
                name=gauge.name,
            )
        )
    if gauge.due < date.today():
        raise InputError(
            Message(
                "The certificate of master {master} ran out on {day}. Have it certified again, "
                "and enter the new date under Set-up.",
                master=gauge.master,
                day=gauge.due.isoformat(),
            )
        )


def begin(desk: GaugeSession, serial: str, reason: str | None = None) -> None:
    """Begin a pass. A stored rotor gets one only with a reason, or if it is in doubt."""
    state, known = desk.state, desk.find(serial)
    if known:
        require_kind(known.history, state.kind)
        reason = reason or known.measure_again
        obstacle = obstacle_to_measuring(known)
        if obstacle or reason is None:
            state.serial, state.asked = serial, None
            if not desk.is_open(known):
                desk.tell(
                    obstacle or Message("This rotor is already stored. F4 measures it again.")
                )
            return
    _check_gauge(desk)
    ledger = desk.ledger
    ledger.begin_pass(
        known.history.number if known else ledger.new_rotor(desk.stock.key, serial, state.kind),
        desk.design,
        state.kind,
        operator=state.operator,
        lot=state.lot,
        gauge=desk.gauge_name,
        certificate=desk.gauge and desk.gauge.certificate,
        machine=state.machine or None,
        shift=state.shift or None,
        simulated=desk.simulated,
        source=state.input,
        reason=reason and str(reason),
    )
    state.serial, state.asked, state.fresh_checks = serial, None, []
    state.flagged = [other for other in state.flagged if other != serial]
