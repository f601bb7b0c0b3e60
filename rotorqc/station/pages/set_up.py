"""The quality manager's page: gauges and masters, users, the company, and backups."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import partial

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.comparator.registered import RegisteredGauge
from gauges.files.numbers import number
from gauges.files.text import clean
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.message import Message
from reports.design.figures import uncertainty_notes
from rotorqc.actions import copies
from rotorqc.actions.company import company_letterhead, set_company, set_logo
from rotorqc.actions.gauges import all_gauges, save_gauge
from rotorqc.actions.guided_studies import list_studies
from rotorqc.actions.measure_rotor.entry import typed_text
from rotorqc.actions.roles import ROLE_WORDS
from rotorqc.actions.users import all_users, remove_user, set_user
from rotorqc.station.access import needs_sign_in
from rotorqc.station.context import (
    body,
    design_named,
    designs,
    download_large,
    plant,
    station,
    transaction,
)

set_up = flask.Blueprint("set_up", __name__, url_prefix="/set-up")


@set_up.get("")
def page() -> str:
    """The designs, gauges, studies, users, company and backups."""
    with transaction() as records:
        saved = designs().get(flask.request.args.get("saved", ""))
        return flask.render_template(
            "set_up.html",
            saved=saved,
            notes=uncertainty_notes(saved) if saved else [],
            revisions={name: len(records.revisions.get(name, [])) for name in designs()},
            gauges=all_gauges(records),
            studies=list_studies(records),
            company=company_letterhead(records),
            users=all_users(plant()),
            roles=ROLE_WORDS,
            needs_sign_in=needs_sign_in(station()),
            today=date.today(),
        )


@set_up.get("/gauge")
def gauge_form() -> str:
    """The form of a new gauge, or of the gauge `name`."""
    said = flask.request.args
    with transaction() as records:
        gauge = all_gauges(records).get(said.get("name", ""))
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
    plant().require("manage")  # before the form is read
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
        computer=(fields.get("computer") or station().workplace.computer) if indicator else None,
        indicator=indicator,
        retired=bool(fields.get("retired")),
    )
    with transaction(fields) as records:
        save_gauge(records, gauge, design, is_new=not fields.get("editing"))
    return {"go": flask.url_for(".page")}


@set_up.post("/users")
def save_user() -> ResponseReturnValue:
    """Add, change or remove a user."""
    fields = body()
    name, role = clean(fields.get("name", "")), fields.get("role")
    if fields.get("remove"):
        remove_user(plant(), name)
    else:
        set_user(plant(), name, fields.get("password") or None, role)
    return {}


@set_up.post("/company")
def save_company() -> ResponseReturnValue:
    """Set the name that heads the reports."""
    name = clean(body().get("company", ""))
    with transaction({}) as records:
        set_company(records, name and typed_text(name))
    return {}


@set_up.post("/logo")
def save_logo() -> ResponseReturnValue:
    """The request is the picture. An empty one removes the logo."""
    picture = flask.request.get_data()
    with transaction({}) as records:
        set_logo(records, picture)
    return {}


@set_up.get("/logo.png")
def logo() -> flask.Response:
    """The logo that heads the reports."""
    with transaction() as records:
        return flask.Response(
            company_letterhead(records).logo or flask.abort(404), mimetype="image/png"
        )


@set_up.get("/<any(backup, export):kind>")
def copy_of_records(kind: str) -> flask.Response:
    """A backup, or an export, to download."""
    name = f"rotorqc-{datetime.now():%Y-%m-%d-%H%M}"
    if kind == "backup":
        return download_large(f"{name}.db", partial(copies.back_up, plant()))
    return download_large(f"{name}.zip", partial(copies.export, plant()))
