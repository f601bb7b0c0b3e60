"""What one running station has at hand, and the helpers that its pages share."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field

import flask

from gauges.indicators.line import Indicator
from metrology.design import Design
from reports.content import Document
from reports.language import LANGUAGES, Translator
from rotorqc.records.store import Store
from rotorqc.settings import Settings
from rotorqc.station.desk import Rules

UPLOAD_LIMIT_MB = 100


@dataclass(frozen=True)
class Station:
    """`designs` are by name. `public_name` is the host name of a TLS proxy in front."""

    store: Store
    designs: Mapping[str, Design]
    host: str = "127.0.0.1"
    public_name: str | None = None
    language: str = "en"
    rules: Rules = field(default_factory=Rules)
    settings: Settings = field(default_factory=Settings)
    indicator: Indicator | None = None


def station() -> Station:
    found: Station = flask.current_app.extensions["station"]
    return found


def translator() -> Translator:
    request = flask.request
    wishes = (request.args.get("language"), request.cookies.get("language"), station().language)
    return Translator(next(wish for wish in wishes if wish in LANGUAGES))


def body() -> dict[str, str]:
    """The request's JSON, which is always an object of strings."""
    flask.request.max_content_length = 10_000
    fields = flask.request.get_json(silent=True)
    if not isinstance(fields, dict) or not all(
        isinstance(v, str) and v.isprintable() for v in fields.values()
    ):
        flask.abort(400)
    return fields


def download(name: str, content: bytes | Document) -> flask.Response:
    if isinstance(content, Document):
        from reports.pdf.document import render

        content = render(content, translator().language)
    return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)
