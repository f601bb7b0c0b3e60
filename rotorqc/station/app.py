"""The station as a web application, and its server."""

import logging
import mimetypes
import socket
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import flask
from flask.typing import ResponseReturnValue
from waitress.server import create_server
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.routing import IntegerConverter, Map

from gauges.files.source import MEGABYTE
from metrology.errors import InputError
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS
from metrology.history.standing import PLACE_WORDS
from metrology.history.work_order import LINE_WORDS
from metrology.measurement.verdict import VERDICT_WORDS
from metrology.message import Message, counted
from reports.document.content import mm, um
from reports.document.language import LANGUAGES, ROTOR_WORDS
from reports.inspection.pairs import end_clearance_text, grade_text
from reports.render.figure_svg import figure_svg
from rotorqc.actions.users import all_users, signing_key
from rotorqc.clock import local_time
from rotorqc.refusals import NotAllowed, Unavailable
from rotorqc.station.access import access, needs_sign_in
from rotorqc.station.context import (
    LARGEST_ID,
    UPLOAD_LIMIT_MB,
    Station,
    designs,
    examples,
    plant,
    translator,
)
from rotorqc.station.gauge_page.routes import inspector
from rotorqc.station.pages.assembly import assembly
from rotorqc.station.pages.designs import design_pages
from rotorqc.station.pages.downloads import downloads
from rotorqc.station.pages.orders import orders
from rotorqc.station.pages.planner import planner
from rotorqc.station.pages.set_up import set_up
from rotorqc.station.pages.studies import studies
from rotorqc.station.pages.trace import tracing

_LOG_AGAIN_S = 60  # the page tries twice a second, and the log needs the fault only once
_SWITCH_INTERVAL_S = 0.0005  # so that an import or a matching does not hold up an inspector


class _Number(IntegerConverter):
    """The id of a record in an address. A larger one would be an error in the database."""

    def __init__(self, url_map: Map) -> None:
        super().__init__(url_map, max=LARGEST_ID)


def create_app(here: Station) -> flask.Flask:
    """The station's pages and routes, ready for a server."""
    # Windows takes these types from its registry, where a program may have set them wrong.
    for suffix, kind in (
        (".js", "text/javascript"),
        (".css", "text/css"),
        (".svg", "image/svg+xml"),
    ):
        mimetypes.add_type(kind, suffix)
    app = flask.Flask(__name__)
    app.extensions["station"] = here
    app.extensions["logged"] = {}
    app.url_map.converters["number"] = _Number
    app.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_LIMIT_MB * MEGABYTE,
        SESSION_COOKIE_SAMESITE="Strict",
        SESSION_COOKIE_SECURE=here.public_name is not None,
        # Otherwise a long poll in another tab would bring the cookie back after a sign-out.
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=12),
    )
    if needs_sign_in(here):
        if not all_users(here.plant):
            raise InputError(
                "a station on a network needs sign-in, and this database has no users. "
                "Add one: rotorqc records user NAME, with the same --db."
            )
        app.secret_key = signing_key(here.plant)
    for blueprint in (
        access,
        inspector,
        planner,
        downloads,
        orders,
        assembly,
        tracing,
        set_up,
        design_pages,
        studies,
    ):
        app.register_blueprint(blueprint)
    app.jinja_env.globals.update(
        station=here,
        designs=designs,
        examples=examples,
        size_words=HAND_SIZE_WORDS,
        may=lambda right: plant().may(right),
        languages=LANGUAGES,
        rotor_words=ROTOR_WORDS,
        verdict_words=VERDICT_WORDS,
        place_words=PLACE_WORDS,
        line_words=LINE_WORDS,
        upload_limit_mb=UPLOAD_LIMIT_MB,
        mm=mm,
        um=um,
        grade_text=grade_text,
        end_clearance_text=end_clearance_text,
        counted=counted,
        figure_svg=figure_svg,
    )
    app.jinja_env.filters["when"] = _when
    app.jinja_env.filters["kind"] = lambda block: type(block).__name__
    app.context_processor(lambda: {"t": translator()})
    app.register_error_handler(InputError, _refused)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.after_request(_remember_language)
    return app


def _when(moment: Any) -> str:
    """A stored UTC time, or a local one, as the pages print it."""
    return f"{local_time(moment) if isinstance(moment, str) else moment:%Y-%m-%d %H:%M}"


def _refused(error: InputError, status: int = 422) -> ResponseReturnValue:
    """The page sends an entry again after a 503, and never after a refusal."""
    if isinstance(error, Unavailable):
        status = 503
        _log_once(str(error))
    elif isinstance(error, NotAllowed):
        status = 403
    problems = [translator().say(problem) for problem in error.problems]
    if "X-Rotorqc" in flask.request.headers:
        return {"error": "\n".join(problems)}, status
    return flask.render_template("refused.html", problems=problems), status


def _log_once(fault: str) -> None:
    logged = flask.current_app.extensions["logged"]
    if fault not in logged or time.monotonic() - logged[fault] > _LOG_AGAIN_S:
        logged[fault] = time.monotonic()
        logging.getLogger("rotorqc").error(fault)


def _too_large(_: RequestEntityTooLarge) -> ResponseReturnValue:
    return _refused(
        InputError(Message("The file is over the limit of {limit} MB.", limit=UPLOAD_LIMIT_MB)), 413
    )


def _remember_language(response: flask.Response) -> flask.Response:
    if (language := flask.request.args.get("language")) in LANGUAGES:
        response.set_cookie(
            "language", str(language), max_age=timedelta(days=365), samesite="Strict"
        )
    return response


def bound_sockets(host: str, port: int) -> list[socket.socket]:
    """A socket for each address of the host, which no second station can share.

    On Windows, SO_REUSEADDR would let two servers have one port, so there the port is taken for
    this program alone.
    """
    addresses = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    sockets = []
    for family, kind, protocol, _, address in dict.fromkeys(addresses):
        one = socket.socket(family, kind, protocol)
        one.setsockopt(socket.SOL_SOCKET, option, 1)
        if family == socket.AF_INET6:
            one.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        one.bind(address)
        sockets.append(one)
    return sockets


def serve(here: Station, port: int, announce: Callable[[str], None]) -> None:
    """Run the station until it is stopped."""
    app = create_app(here)
    try:
        sockets = bound_sockets(here.host, port)
        server: Any = create_server(
            app, sockets=sockets, threads=16, max_request_body_size=(UPLOAD_LIMIT_MB + 1) * MEGABYTE
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot listen on {here.host} port {port} ({error}). Choose another --port or --host."
        ) from None
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    here.open_indicator("")
    host = f"[{here.host}]" if ":" in here.host else here.host
    announce(f"http://{host}:{sockets[0].getsockname()[1]}/")
    try:
        server.run()
    finally:
        here.lines.close()
