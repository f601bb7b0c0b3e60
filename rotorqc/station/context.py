"""What one running station has at hand, and the helpers that its pages share."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import flask

from gauges.comparator.indicators.indicator import Indicator
from gauges.comparator.indicators.line import Lines
from gauges.files.source import MEGABYTE
from gauges.files.text import clean
from metrology.design import RotorDesign
from reports.document.content import Document, Letterhead
from reports.document.language import LANGUAGES, Translator
from rotorqc.actions.company import company_letterhead
from rotorqc.actions.first_steps import example_designs
from rotorqc.actions.gauges import all_gauges
from rotorqc.actions.measure_rotor.entry import typed_text
from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.actions.plant import Plant, Records
from rotorqc.actions.read_files.settings import Settings
from rotorqc.actions.stock import StockChoice, StoredStock, chosen_stock
from rotorqc.station.jobs import Jobs

UPLOAD_LIMIT_MB = 100
LARGEST_ID = 2**31 - 1


@dataclass(frozen=True)
class Station:
    """`public_name` is the host name of a TLS proxy in front. A `demo` says so on every page."""

    plant: Plant
    host: str = "127.0.0.1"
    public_name: str | None = None
    language: str = "en"
    workplace: Workplace = field(default_factory=Workplace)
    settings: Settings = field(default_factory=Settings)
    demo: bool = False
    lines: Lines = field(default_factory=Lines)
    jobs: Jobs = field(default_factory=Jobs)

    def open_indicator(self, gauge_name: str) -> Indicator | None:
        """A gauge's serial indicator. Ports that no gauge needs any longer are closed."""
        with self.plant.records() as records:
            gauges = {name: g for name, g in all_gauges(records).items() if not g.retired}
        wanted = map(self.workplace.indicator_settings, [None, *gauges.values()])
        self.lines.keep_only(filter(None, wanted))
        settings = self.workplace.indicator_settings(gauges.get(gauge_name))
        return self.lines.indicator(settings) if settings else None


def station() -> Station:
    """The station that is answering this request."""
    here: Station = flask.current_app.extensions["station"]
    return here


def plant(fields: Mapping[str, str] | None = None) -> Plant:
    """The plant with the user who is signed in, and the name that was typed in `fields`."""
    operator = clean((fields or {}).get("operator", ""))
    return replace(
        station().plant, user=flask.g.account, operator=operator, progress=lambda *_: None
    )


@contextmanager
def transaction(writes: Mapping[str, str] | None = None) -> Iterator[Records]:
    """The records, to read. With the fields of a request that `writes`, they can be written."""
    with plant(writes).records(writing=writes is not None) as records:
        if "designs" not in flask.g:
            flask.g.designs, flask.g.examples = records.designs, example_designs(records)
        yield records


def designs() -> dict[str, RotorDesign]:
    """The designs in force by name, as the request's first transaction saw them."""
    if "designs" not in flask.g:
        with transaction():
            pass
    in_force: dict[str, RotorDesign] = flask.g.designs
    return in_force


def examples() -> list[str]:
    """The names of the designs that are only examples."""
    return [name for name in designs() if name in flask.g.examples]


def design_named(name: str | None) -> RotorDesign:
    """One of the designs in force, or the first of them."""
    if name and name not in designs():
        flask.abort(404)
    return designs()[name] if name else next(iter(designs().values()))


def stock_choice(fields: Mapping[str, str]) -> StockChoice:
    """The stock that a request names by `design` and `simulated`."""
    return StockChoice(design_named(fields.get("design")), bool(fields.get("simulated")))


@contextmanager
def requested_stock() -> Iterator[StoredStock]:
    """The stock that the request's address names, to read."""
    with transaction() as records:
        yield chosen_stock(records, stock_choice(flask.request.args))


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
    with transaction() as records:
        company = company_letterhead(records)
    return replace(company, number=number, customer=customer, order=order, drawing=drawing)


def download(name: str, content: bytes | Document) -> flask.Response:
    """A file for the browser to save. A Document is sent as a PDF."""
    if isinstance(content, Document):
        from reports.render.pdf.document import render

        if content.letterhead:
            content = replace(content, letterhead=_letterhead())
        content = render(content, translator().language)
    return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def download_large(name: str, write: Callable[[Path], None]) -> flask.Response:
    """A file for the browser to save, which goes through the disk and not through memory."""
    folder = TemporaryDirectory()
    write(path := Path(folder.name) / name)

    def pieces() -> Iterator[bytes]:
        with folder, path.open("rb") as file:
            yield from iter(lambda: file.read(MEGABYTE), b"")

    response = flask.Response(pieces(), mimetype="application/octet-stream")
    response.content_length = path.stat().st_size
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response
