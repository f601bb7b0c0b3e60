"""The quality manager's page: gauges and masters, users, the company, and backups."""

from collections.abc import Mapping
from datetime import date, datetime

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.files.numbers import number
from gauges.files.text import clean
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.message import Message
from rotorqc.records import archive
from rotorqc.records.company import company_letterhead, set_company, set_logo
from rotorqc.records.gauges import RegisteredGauge, registered_gauges, save_gauge
from rotorqc.records.revisions import revisions_of
from rotorqc.records.studies import list_studies
from rotorqc.records.users import MANAGER, ROLE_WORDS, all_users, remove_user, set_user
from rotorqc.station.access import needs_sign_in
from rotorqc.station.context import (
    body,
    design_named,
    designs,
    download,
    records,
    require,
    signer,
    station,
    typed_text,
)

set_up = flask.Blueprint("set_up", __name__, url_prefix="/set-up")


@set_up.get("")
def page() -> str:
    """The designs, gauges, studies, users, company and backups."""
    with records() as ledger:
        return flask.render_template(
            "set_up.html",
            revisions={name: len(revisions_of(ledger, name)) for name in designs()},
            gauges=registered_gauges(ledger),
            studies=list_studies(ledger),
            company=company_letterhead(ledger),
            users=all_users(station().store),
            roles=ROLE_WORDS,
            needs_sign_in=needs_sign_in(station()),
            today=date.today(),
        )


@set_up.get("/gauge")
def gauge_form() -> str:
    """The form of a new gauge, or of the gauge `name`."""
    said = flask.request.args
    with records() as ledger:
        gauge = registered_gauges(ledger).get(said.get("name", ""))
    return flask.render_template("gauge.html", gauge=gauge, dialects=DIALECTS)


def _whole_number(text: str, label: str) -> int | None:
    if text and not (text.isascii() and text.isdigit() and len(text) < 9):
        raise InputError(Message("The field “{label}” must be a whole number.", label=label))
    return int(text) if text else None


def _indicator(fields: Mapping[str, str]) -> IndicatorSettings | None:
    if not fields.get("dialect"):
        return None
    channel = _whole_number(fields.get("channel", ""), Message("Channel"))
    return IndicatorSettings(
        fields["dialect"],
        fields.get("port", ""),
        1 if channel is None else channel,
        _whole_number(fields.get("baud", ""), Message("Baud rate")),
        fields.get("framing") or None,
        fields.get("request") or None,
    )


@set_up.post("/gauges")
def save() -> ResponseReturnValue:
    """Register a gauge, or with `editing` change one."""
    require("manage")
    fields = {key: clean(text) for key, text in body().items()}
    design, master_pi = design_named(fields.get("design")), number(fields.get("master_pi", ""))
    kind = next((kind for kind in ROTORS if kind == fields.get("kind")), None)
    if kind is None or fields.get("unit") not in ("mm", "in"):
        flask.abort(400)
    if master_pi is None:
        raise InputError(Message("Give the master's П in mm, from its certificate."))
    try:
        due = date.fromisoformat(fields.get("due", ""))
    except ValueError:
        raise InputError(Message("Give the certificate's last day, such as 2027-03-31.")) from None
    indicator = _indicator(fields)
    gauge = RegisteredGauge(
        name=fields.get("name", ""),
        design=design.name,
        kind=kind,
        master=fields.get("master", ""),
        master_pi=master_pi,
        certificate=fields.get("certificate", ""),
        due=due,
        unit=fields["unit"],
        computer=(fields.get("computer") or station().computer) if indicator else None,
        indicator=indicator,
        retired=bool(fields.get("retired")),
    )
    with records(writing=True) as ledger:
        if not fields.get("editing") and gauge.name in registered_gauges(ledger):
            raise InputError(Message("A gauge has this name already. Choose another name."))
        save_gauge(ledger, gauge, design, signer(fields))
    return {"go": flask.url_for(".page")}


@set_up.post("/users")
def save_user() -> ResponseReturnValue:
    """Add, change or remove a user."""
    require("manage")
    fields = body()
    name, role = clean(fields.get("name", "")), fields.get("role")
    if name == flask.g.user and (fields.get("remove") or role not in (None, MANAGER)):
        raise InputError(Message("You cannot take your own rights away. Another manager can."))
    if fields.get("remove"):
        remove_user(station().store, name)
    else:
        set_user(station().store, name, fields.get("password") or None, role)
    return {}


@set_up.post("/company")
def save_company() -> ResponseReturnValue:
    """Set the name that heads the reports."""
    require("manage")
    name = clean(body().get("company", ""))
    with records(writing=True) as ledger:
        set_company(ledger, name and typed_text(name))
    return {}


@set_up.post("/logo")
def save_logo() -> ResponseReturnValue:
    """The request is the picture. An empty one removes the logo."""
    from reports.render.pdf.letterhead import checked_logo

    require("manage")
    data = flask.request.get_data()
    picture = checked_logo(data) if data else b""
    with records(writing=True) as ledger:
        set_logo(ledger, picture)
    return {}


@set_up.get("/logo.png")
def logo() -> flask.Response:
    """The logo that heads the reports."""
    with records() as ledger:
        return flask.Response(
            company_letterhead(ledger).logo or flask.abort(404), mimetype="image/png"
        )


@set_up.get("/<any(backup, export):kind>")
def copy_of_records(kind: str) -> flask.Response:
    """A backup, or an export, to download."""
    require("manage")
    name = f"rotorqc-{datetime.now():%Y-%m-%d-%H%M}"
    if kind == "backup":
        return download(f"{name}.db", archive.backup(station().store))
    return download(f"{name}.zip", archive.export(station().store))
