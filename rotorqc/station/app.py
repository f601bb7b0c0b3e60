"""The station as a web application, and its server."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import flask
from flask.typing import ResponseReturnValue
from waitress.server import create_server
from werkzeug.exceptions import RequestEntityTooLarge

from gauges.files import MEGABYTE
from metrology.errors import InputError
from metrology.message import Message
from metrology.verdict import VERDICT_WORDS
from reports.content import mm, um
from reports.language import LANGUAGES, ROTOR_WORDS
from rotorqc.records.codec import local_time
from rotorqc.records.database import Unavailable
from rotorqc.records.users import password_hashes, signing_key
from rotorqc.station.access import access, needs_sign_in
from rotorqc.station.context import UPLOAD_LIMIT_MB, Station, translator
from rotorqc.station.inspector import inspector
from rotorqc.station.planner import planner


def create_app(here: Station) -> flask.Flask:
    app = flask.Flask(__name__)
    app.extensions["station"] = here
    app.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_LIMIT_MB * MEGABYTE,
        SESSION_COOKIE_SAMESITE="Strict",
        SESSION_COOKIE_SECURE=here.public_name is not None,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=12),
    )
    if needs_sign_in(here):
        if not password_hashes(here.store):
            raise InputError(
                "a station on a network needs sign-in, and this database has no users. "
                "Add one: rotorqc records user NAME, with the same --db."
            )
        app.secret_key = signing_key(here.store)
    for blueprint in (access, inspector, planner):
        app.register_blueprint(blueprint)
    app.jinja_env.globals.update(
        station=here,
        languages=LANGUAGES,
        rotor_words=ROTOR_WORDS,
        verdict_words=VERDICT_WORDS,
        upload_limit_mb=UPLOAD_LIMIT_MB,
        mm=mm,
        um=um,
        local_time=local_time,
    )
    app.context_processor(lambda: {"t": translator()})
    app.register_error_handler(InputError, _refused)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.after_request(_remember_language)
    return app


def _refused(error: InputError, status: int = 422) -> ResponseReturnValue:
    """The page sends an entry again after a 503, and never after a refusal."""
    status = 503 if isinstance(error, Unavailable) else status
    problems = [translator().say(problem) for problem in error.problems]
    if "X-Rotorqc" in flask.request.headers:
        return {"error": "\n".join(problems)}, status
    return flask.render_template("refused.html", problems=problems), status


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


def serve(here: Station, port: int, announce: Callable[[str], None]) -> None:
    app = create_app(here)
    try:
        server: Any = create_server(
            app,
            host=here.host,
            port=port,
            threads=16,
            max_request_body_size=(UPLOAD_LIMIT_MB + 1) * MEGABYTE,
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot listen on {here.host} port {port} ({error}). Choose another --port or --host."
        ) from None
    bound = (
        server.effective_listen[0][1]
        if hasattr(server, "effective_listen")
        else server.effective_port
    )
    announce(f"http://{f'[{here.host}]' if ':' in here.host else here.host}:{bound}/")
    server.run()
