"""Entering a design in a form, and saving it as a revision."""

import flask
import numpy as np
from flask.typing import ResponseReturnValue

from metrology.analysis.design_checks import design_warnings
from metrology.errors import InputError
from metrology.geometry.contours import rim_radius
from metrology.geometry.forms import DEFAULT_FORM, PROFILE_FORMS
from metrology.mesh.rolling import orbit
from metrology.mesh.turning import least_turning_gap
from reports.design.figures import (
    limits_on_offer,
    size_sketches,
    suggestion_blocks,
    turning_gap_text,
    uncertainty_notes,
)
from reports.render.rotor_svg import rotor_path
from rotorqc.actions.designs import effect_on_stock, save_design
from rotorqc.design_file import design_text
from rotorqc.station import design_form
from rotorqc.station.context import body, design_named, download, plant, transaction

design_pages = flask.Blueprint("designs", __name__, url_prefix="/set-up")


@design_pages.get("/design")
def form() -> str:
    """The form: blank, with the design `name` to change, or with `copy` to start from."""
    said = flask.request.args
    values, name = {"inner.profile": DEFAULT_FORM.name}, said.get("name", "")
    if name or said.get("copy"):
        values |= design_form.values_of(design_named(name or said["copy"])) | {"name": name}
    with transaction() as records:
        revisions = records.revisions.get(name, [])
    return flask.render_template(
        "design.html",
        name=name,
        values=values,
        groups=[*design_form.GROUPS, *design_form.size_groups(values)],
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
    with transaction() as records:
        on_the_stock = effect_on_stock(records, design)
    rotors, suggested = design.rotors, limits_on_offer(design)
    centre, turn = (complex(values[0]) for values in orbit(rotors, np.zeros(1)))
    degrees = np.degrees(np.angle(turn))
    html = flask.render_template(
        "design_preview.html",
        design=design,
        sketches=size_sketches(design),
        suggested=suggested,
        suggestion=suggestion_blocks(suggested),
        notes=uncertainty_notes(design),
        warnings=[warning.text for warning in design_warnings(design)] + on_the_stock,
        least_turning_gap=turning_gap_text(least_turning_gap(rotors)),
        radius=rim_radius(rotors) + 1,
        paths={kind: rotor_path(rotors, kind) for kind in ("inner", "outer")},
        pose=f"translate({centre.real:.4f} {centre.imag:.4f}) rotate({degrees:.4f})",
    )
    return {"html": html}


@design_pages.post("/design")
def save() -> ResponseReturnValue:
    """`revision` is the one that the form was opened on. It is empty for a new design."""
    plant().require("manage")  # before the form is read
    fields = body()
    design = design_form.design_of(fields)
    with transaction(fields) as records:
        save_design(records, design, fields.get("revision", ""), fields.get("reason", "new design"))
    return {"go": flask.url_for("set_up.page", saved=design.name)}


@design_pages.get("/design.toml")
def file() -> flask.Response:
    """A design as a file for the command line: today's, or the one of `revision`."""
    design = design_named(flask.request.args.get("name"))
    text, wanted = design_text(design), flask.request.args.get("revision", type=int)
    if wanted is not None:
        with transaction() as records:
            revisions = records.revisions.get(design.name, [])
        if not 1 <= wanted <= len(revisions):
            flask.abort(404)
        text = revisions[wanted - 1].text
    return download("design.toml", text.encode())
