"""Entering a design in a form, and saving it as a revision."""

import flask
import numpy as np
from flask.typing import ResponseReturnValue

from metrology.analysis.design_checks import design_warnings
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.contours import rim_radius
from metrology.geometry.forms import DEFAULT_FORM, PROFILE_FORMS
from metrology.mesh.rolling import orbit
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message
from reports.design.figures import turning_gap_text
from reports.render.rotor_svg import rotor_path
from rotorqc.designs import USUAL_WINDOW, design_text
from rotorqc.records.corrections import state_width
from rotorqc.records.ledger import Ledger
from rotorqc.records.revisions import FROM_FILE, revisions_of, save_revision
from rotorqc.records.stock import StoredStock, stock_key
from rotorqc.station import design_form
from rotorqc.station.context import (
    body,
    design_named,
    designs,
    download,
    records,
    require,
    signer,
    station,
)

design_pages = flask.Blueprint("designs", __name__, url_prefix="/set-up")
_BLANK = {
    "inner.profile": DEFAULT_FORM.name,
    "gap.min": str(USUAL_WINDOW.min),
    "gap.max": str(USUAL_WINDOW.max),
}


@design_pages.get("/design")
def form() -> str:
    """The form: blank, with the design `name` to change, or with `copy` to start from."""
    said = flask.request.args
    values, name = dict(_BLANK), said.get("name", "")
    if name or said.get("copy"):
        values |= design_form.values_of(design_named(name or said["copy"])) | {"name": name}
    with records() as ledger:
        revisions = revisions_of(ledger, name) if name else []
    return flask.render_template(
        "design.html",
        name=name,
        values=values,
        groups=design_form.GROUPS,
        forms=PROFILE_FORMS,
        revisions=revisions,
    )


@design_pages.post("/design/preview")
def preview() -> ResponseReturnValue:
    """The mesh, the figures and the warnings of the form as it is. Nothing is stored."""
    fields = body()
    try:
        design = design_form.design_of(fields)
    except InputError as error:
        return {"html": flask.render_template("design_preview.html", problems=error.problems)}
    rotors = design.rotors
    centre, turn = (complex(values[0]) for values in orbit(rotors, np.zeros(1)))
    degrees = np.degrees(np.angle(turn))
    html = flask.render_template(
        "design_preview.html",
        design=design,
        warnings=[warning.text for warning in design_warnings(design)] + _on_the_stock(design),
        least_turning_gap=turning_gap_text(least_turning_gap(rotors)),
        radius=rim_radius(rotors) + 1,
        paths={kind: rotor_path(rotors, kind) for kind in ("inner", "outer")},
        pose=f"translate({centre.real:.4f} {centre.imag:.4f}) rotate({degrees:.4f})",
    )
    return {"html": html}


def _only_adds_width(design: RotorDesign) -> bool:
    before = designs().get(design.name)
    return bool(before and before.width is None and design.width and before.rotors == design.rotors)


def _on_the_stock(design: RotorDesign) -> list[str]:
    before = designs().get(design.name)
    if before is None or stock_key(before) == stock_key(design):
        return []
    with records() as ledger:
        count = StoredStock(ledger, before).size()
    if count and _only_adds_width(design):
        return [
            Message(
                "The stored rotors ({count}) will be recorded as having this width.", count=count
            )
        ]
    warning = Message(
        "Other sizes make another stock. The rotors stored under the present sizes ({count}) will "
        "not be paired with the new ones.",
        count=count,
    )
    return [warning] if count else []


def put_in_force(ledger: Ledger, design: RotorDesign, operator: str, reason: str) -> None:
    """Save a revision. A design from the command line is first recorded as revision 1."""
    given = station().given_designs.get(design.name)
    if given and not revisions_of(ledger, design.name):
        save_revision(ledger, given, FROM_FILE, "--design")
    save_revision(ledger, design, operator, reason)


@design_pages.post("/design")
def save() -> ResponseReturnValue:
    """`revision` is the one that the form was opened on. It is empty for a new design."""
    require("manage")
    fields = body()
    design = design_form.design_of(fields)
    if not design.name:
        raise InputError(Message("Give the design a name."))
    with records(writing=True) as ledger:
        if not fields.get("revision") and design.name in designs():
            raise InputError(Message("A design has this name already. Choose another name."))
        if fields.get("revision") not in (None, "", str(len(revisions_of(ledger, design.name)))):
            raise InputError(
                Message("Someone has saved this design since you opened it. Open it again.")
            )
        if designs().get(design.name) == design:
            raise InputError(Message("Nothing has changed, so no revision was saved."))
        operator, reason = signer(fields), fields.get("reason", "new design")
        if _only_adds_width(design):
            state_width(StoredStock(ledger, design), operator, reason)
        put_in_force(ledger, design, operator, reason)
    return {"go": flask.url_for("set_up.page", saved=design.name)}


@design_pages.get("/design.toml")
def file() -> flask.Response:
    """A design as a file for the command line: today's, or the one of `revision`."""
    design = design_named(flask.request.args.get("name"))
    text, wanted = design_text(design), flask.request.args.get("revision", type=int)
    if wanted is not None:
        with records() as ledger:
            revisions = revisions_of(ledger, design.name)
        if not 1 <= wanted <= len(revisions):
            flask.abort(404)
        text = revisions[wanted - 1].text
    return download("design.toml", text.encode())
