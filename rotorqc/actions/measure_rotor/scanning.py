"""Scanning a serial, and beginning to measure that rotor."""

from metrology.errors import InputError
from metrology.history.latest_measuring import lot_of_rotor
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.measurement.serials import in_other_layout, layout_warning, matches
from metrology.measurement.verdict import fits_only_other_kind
from metrology.message import Message
from rotorqc.actions.gauges import master_in_force
from rotorqc.actions.measure_rotor.entry import Entry, typed_text
from rotorqc.actions.measure_rotor.session import GaugeSession, Stopped, sizes_read
from rotorqc.actions.serials import check_new_serials, require_kind
from rotorqc.storage.rotors import GAUGE_COLUMNS, begin_measuring, has_prefix_of, new_rotor


def is_serial(session: GaugeSession, text: str) -> bool:
    """Whether a text is known to be a serial: by the design's patterns, or because it is stored."""
    patterns = session.design.inner.serial_pattern, session.design.outer.serial_pattern
    return any(matches(pattern, text) for pattern in patterns) or session.find(text) is not None


def scan(session: GaugeSession, entry: Entry) -> None:
    """Begin the rotor with this serial, go on with it, or show how it stands."""
    state = session.state
    # Whatever follows belongs to this rotor, even if its serial is refused.
    state.serial, state.just_finished, state.fresh_checks = None, False, []
    state.last_reading_at = None
    try:
        serial = typed_text(entry.text)
        if known := session.find(serial):
            require_kind(known.history, state.kind)
        else:
            _check_new_serial(session, serial, keyed=entry.at is not None)
        begin(session, serial)
    except InputError as error:
        raise Stopped(*error.problems) from None


def _check_new_serial(session: GaugeSession, serial: str, *, keyed: bool) -> None:
    kind = session.state.kind
    pattern = session.design.of(kind).serial_pattern
    check_new_serials(session.stock, [serial])
    if fits_only_other_kind(session.design, kind, serial):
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
    if pattern or _looks_like_other_layout(session, serial, twin, keyed=keyed):
        session.state.questioned = None if pattern else serial
        raise InputError(layout_warning(serial))


def _looks_like_other_layout(session: GaugeSession, serial: str, twin: str, *, keyed: bool) -> bool:
    """It does if its twin is stored. If not, letters that the stock already uses are believed, and
    new Cyrillic ones from a keyboard are not."""
    if twin == serial:
        return False
    if session.find(twin):
        return True
    if has_prefix_of(session.ledger, session.stock.key, serial):
        return False
    return has_prefix_of(session.ledger, session.stock.key, twin) or (
        keyed and not serial.isascii()
    )


def ask_for_reason(session: GaugeSession) -> None:
    """Ask why the rotor that is shown is to be measured again."""
    rotor = session.rotor()
    if rotor is None or session.master_wanted():
        raise InputError(Message("There is no rotor to measure again. Scan its serial first."))
    if obstacle := obstacle_to_measuring(rotor):
        raise InputError(obstacle)
    session.state.asked = "reason"


def give_reason(session: GaugeSession, entry: Entry) -> None:
    """Take the reason, and begin the new measuring."""
    is_one_word_with_digits = " " not in entry.text and any(map(str.isdigit, entry.text))
    if is_one_word_with_digits or session.find(entry.text):
        raise InputError(
            Message(
                "That is a serial, not a reason. Type the reason in words, or press Esc for "
                "another rotor."
            )
        )
    begin(session, session.state.serial or "", typed_text(entry.text))


def _check_gauge(session: GaugeSession) -> None:
    """Refuse a new measuring unless the master of the set-up is still in force."""
    gauge, kind = session.gauge, session.state.kind
    in_force, obstacle = master_in_force(session.stock, kind, [session.state.gauge])
    if gauge is None and (in_force or obstacle):
        raise InputError(
            Message("A gauge has been registered since you started. Press F9, and choose it.")
        )
    was = session.design.of(kind).gauge.master
    if gauge and not (in_force and (in_force.name, in_force.master) == (gauge.name, was)):
        raise InputError(
            Message(
                "The gauge {name} has been retired or given another master. Press F9, and choose "
                "the gauge again.",
                name=gauge.name,
            )
        )
    if obstacle:
        raise InputError(obstacle)


def _tell_stored(session: GaugeSession, lot: str, obstacle: str | None) -> None:
    if lot == session.state.lot:
        session.tell(obstacle or Message("This rotor is already stored. F4 measures it again."))
        return
    notice = Message(
        "This serial is stored in lot {lot}, and the verdict shown is that rotor's. A new rotor "
        "needs a serial of its own. {mend}",
        lot=lot,
        mend=obstacle or Message("If it is the stored rotor, F4 measures it again in its own lot."),
    )
    session.tell(notice, alarm=True)


def _ended_sizes(session: GaugeSession, rotor: Standing) -> list[str]:
    """An incomplete rotor goes on where it was left. A complete one takes no more readings."""
    names = [size.name for size in session.sizes]
    last = max((n for n, name in enumerate(names) if name in sizes_read(rotor)), default=0)
    return names[:last] if rotor.verdict == "incomplete" else names


def begin(session: GaugeSession, serial: str, reason: str | None = None) -> None:
    """Begin a measuring. A stored rotor gets one only with a reason, or if it is in doubt."""
    state, known = session.state, session.find(serial)
    lot = (known and lot_of_rotor(known.history)) or state.lot
    if known:
        require_kind(known.history, state.kind)
        if lot == state.lot or serial in state.flagged:
            reason = reason or known.measure_again
        obstacle = obstacle_to_measuring(known)
        if obstacle or reason is None:
            state.serial, state.asked = serial, None
            state.ended_sizes = _ended_sizes(session, known)
            if not session.is_open(known):
                _tell_stored(session, lot, obstacle)
            return
    if not state.by_hand:
        _check_gauge(session)
    ledger = session.ledger
    begin_measuring(
        ledger,
        known.history.number if known else new_rotor(ledger, session.stock.key, serial, state.kind),
        session.design,
        state.kind,
        operator=state.operator,
        lot=lot,
        **(dict.fromkeys(GAUGE_COLUMNS) if state.by_hand else {"gauge": session.gauge_name}),
        certificate=session.gauge and session.gauge.certificate,
        machine=state.machine or None,
        shift=state.shift or None,
        simulated=session.simulated,
        source=state.input,
        reason=reason and str(reason),
    )
    state.serial, state.asked, state.fresh_checks, state.ended_sizes = serial, None, [], []
    state.flagged = [other for other in state.flagged if other != serial]
