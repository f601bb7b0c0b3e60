"""What one running station has at hand, and the helpers that its pages share."""

import io
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import flask

from gauges.comparator.indicators.indicator import Indicator
from gauges.comparator.indicators.line import Lines
from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.files.text import clean
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message
from metrology.names import LONGEST_TEXT, checked_name, text_problem
from reports.document.content import Document, Letterhead
from reports.document.language import LANGUAGES, Translator
from rotorqc.records.company import company_letterhead
from rotorqc.records.gauges import RegisteredGauge, registered_gauges
from rotorqc.records.ledger import Ledger
from rotorqc.records.revisions import saved_designs
from rotorqc.records.stock import StoredStock, stock_key
from rotorqc.records.store import Store
from rotorqc.records.users import ROLE_WORDS, Right
from rotorqc.settings import Settings
from rotorqc.station.jobs import Jobs

UPLOAD_LIMIT_MB = 100
LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Rules:
    """When the master is asked for, and how far it may drift, in mm.

    `unit` is that of readings that name none. A reading that follows another within
    `least_interval` seconds is a double trigger.
    """

    check_every: int = 20
    check_minutes: float = 60
    drift_limit: float | None = None
    unit: str = "mm"
    least_interval: float = 0.7


@dataclass(frozen=True)
class Station:
    """`given_designs` are those of the command line, by name.

    `public_name` is the host name of a TLS proxy in front. `indicator` is the command line's, for
    a gauge that is not registered. A `demo` station says so on every page.
    """

    store: Store
    given_designs: Mapping[str, RotorDesign]
    host: str = "127.0.0.1"
    public_name: str | None = None
    language: str = "en"
    rules: Rules = field(default_factory=Rules)
    settings: Settings = field(default_factory=Settings)
    indicator: IndicatorSettings | None = None
    demo: bool = False
    computer: str = field(default_factory=socket.gethostname)
    lines: Lines = field(default_factory=Lines)
    jobs: Jobs = field(default_factory=Jobs)

    def designs(self, ledger: Ledger) -> dict[str, RotorDesign]:
        """Today's designs by name. One that was saved on the page comes before a given one."""
        saved = saved_designs(ledger)
        return saved | {name: d for name, d in self.given_designs.items() if name not in saved}

    def indicator_settings(self, gauge: RegisteredGauge | None) -> IndicatorSettings | None:
        """The serial indicator that this computer has for a gauge, if any."""
        if gauge is None or gauge.indicator is None:
            return self.indicator
        return gauge.indicator if gauge.computer == self.computer else None

    def claims(
        self, kind: Rotor, name: str, gauge: RegisteredGauge | None, *, serial: bool
    ) -> list[str]:
        """What a screen takes for itself: the gauge, if that has a name, and its indicator."""
        names = [gauge_log(kind, name)] if name else []
        if serial and (settings := self.indicator_settings(gauge)):
            names.append(f"indicator {self.computer} {settings.port} {settings.channel}")
        return names

    def open_indicator(self, gauge_name: str) -> Indicator | None:
        """A gauge's serial indicator. Ports that no gauge needs any longer are closed."""
        with self.store.reading() as connection:
            gauges = {
                n: g for n, g in registered_gauges(Ledger(connection)).items() if not g.retired
            }
        wanted = map(self.indicator_settings, [None, *gauges.values()])
        self.lines.keep_only(filter(None, wanted))
        settings = self.indicator_settings(gauges.get(gauge_name))
        return self.lines.indicator(settings) if settings else None


def gauge_log(kind: Rotor, name: str) -> str:
    """The name under which a named gauge's checks are stored, whichever screen takes them."""
    return f"{kind} gauge {name}"


def station() -> Station:
    """The station that is answering this request."""
    found: Station = flask.current_app.extensions["station"]
    return found


@contextmanager
def records(*, writing: bool = False) -> Iterator[Ledger]:
    """The records, within one transaction."""
    store = station().store
    with store.writing() if writing else store.reading() as connection:
        ledger = Ledger(connection)
        if "designs" not in flask.g:
            flask.g.designs = station().designs(ledger)
        yield ledger


def designs() -> dict[str, RotorDesign]:
    """Today's designs by name, as the request's first transaction saw them."""
    if "designs" not in flask.g:
        with records():
            pass
    found: dict[str, RotorDesign] = flask.g.designs
    return found


def design_named(name: str | None) -> RotorDesign:
    """One of today's designs, or the first of them."""
    if name and name not in designs():
        flask.abort(404)
    return designs()[name] if name else next(iter(designs().values()))


def todays(stored: RotorDesign) -> RotorDesign:
    """Today's version of a stored design: the one with its name and sizes, if there is one."""
    today = designs().get(stored.name)
    return today if today and stock_key(today) == stock_key(stored) else stored


def chosen_stock(ledger: Ledger, fields: Mapping[str, str]) -> StoredStock:
    """The stock that a request names by `design` and `simulated`."""
    return StoredStock(ledger, design_named(fields.get("design")), bool(fields.get("simulated")))


def may(right: Right) -> bool:
    """Without sign-in everyone has every right."""
    return flask.g.account is None or bool(flask.g.account.may(right))


class Forbidden(InputError):
    """The user's role does not allow this."""


def require(*rights: Right) -> None:
    """Raises Forbidden unless the user has one of these rights."""
    if not any(map(may, rights)):
        raise Forbidden(
            Message(
                "Your role ({role}) does not allow this. Ask the quality manager.",
                role=ROLE_WORDS[flask.g.account.role],
            )
        )


def signer(fields: Mapping[str, str]) -> str:
    """Who makes a record: the user who is signed in, or else the name that was typed."""
    return checked_name(flask.g.user or clean(fields.get("operator", "")))


def typed_text(text: str) -> str:
    """A serial, a lot or a name. Raises InputError where it cannot be one."""
    if text_problem(text := clean(text)):
        raise InputError(Message("Type or scan 1 to {n} printable characters.", n=LONGEST_TEXT))
    return text


def translator() -> Translator:
    """The language of the address, or else of the cookie, or else the station's."""
    request = flask.request
    wishes = (request.args.get("language"), request.cookies.get("language"), station().language)
    return Translator(next(wish for wish in wishes if wish in LANGUAGES))


def body() -> dict[str, str]:
    """The request's JSON, which is always an object of strings."""
    flask.request.max_content_length = 50_000
    fields = flask.request.get_json(silent=True)
    if not isinstance(fields, dict) or not all(
        isinstance(v, str) and v.isprintable() for v in fields.values()
    ):
        flask.abort(400)
    return fields


def _letterhead() -> Letterhead:
    """The company's, with the fields that the request fills."""
    said = flask.request.args
    number, customer, order, drawing = (
        typed_text(said[key]) if said.get(key, "").strip() else ""
        for key in ("number", "customer", "order", "drawing")
    )
    with records() as ledger:
        company = company_letterhead(ledger)
    return replace(company, number=number, customer=customer, order=order, drawing=drawing)


def download(name: str, content: bytes | Document) -> flask.Response:
    """A file for the browser to save. A Document is sent as a PDF."""
    if isinstance(content, Document):
        from reports.render.pdf.document import render

        if content.letterhead:
            content = replace(content, letterhead=_letterhead())
        content = render(content, translator().language)
    return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)
