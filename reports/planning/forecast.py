"""A forecast of gaps and yields."""

from dataclasses import asdict
from typing import Any

from metrology.design import Design
from metrology.matching.forecast import Forecast
from metrology.message import Message
from reports.content import Banner, Document, Facts, Figures, Plot, Rule, Table, Text, histogram, mm
from reports.planning.groups import yields_table


def _hopeless(design: Design, forecast: Forecast) -> bool:
    return forecast.worst[0] > design.gap.max or forecast.worst[1] < design.gap.min


def forecast_json(design: Design, forecast: Forecast) -> dict[str, Any]:
    return {
        "worst_case_gap": forecast.worst,
        "likely_gap": forecast.likely,
        "can_meet_window": not _hopeless(design, forecast),
        "yields": asdict(forecast.yields),
        "variance_shares": forecast.shares,
        "matters_most": next(iter(forecast.shares), None),
        "best_shift": {
            "size": forecast.lever,
            "by": forecast.shift,
            "yields": asdict(forecast.shifted),
        },
    }


def forecast_document(design: Design, forecast: Forecast, seed: int) -> Document:
    document, window = Document(Message("Forecast"), design.name), design.gap
    if _hopeless(design, forecast):
        document.add(Banner(Message("No pair made to these sizes can meet the gap window."), "red"))
    shift = Message("{size} moved by {shift:+.4f}", size=forecast.lever, shift=forecast.shift)
    rules = [Rule("x", at, Message("window")) for at in (window.min, window.max)]
    bars = [histogram(forecast.gaps.mean(axis=0))]
    document.add(
        Facts(
            [
                (Message("Gap window, mm"), str(window)),
                (Message("Worst-case gap"), " … ".join(map(mm, forecast.worst))),
                (Message("Likely gap (99.73 %)"), " … ".join(map(mm, forecast.likely))),
            ]
        ),
        yields_table((Message("Motors"), forecast.yields), (shift, forecast.shifted)),
        Table(
            [Message("Cause"), Message("Share of the gap's variance")],
            [[cause, f"{100 * share:.1f} %"] for cause, share in forecast.shares.items()],
            "lr",
        ),
        Figures(
            [Plot(Message("Random pairs"), Message("Mid gap, mm"), Message("pairs"), bars, rules)],
            1,
        ),
        Text(
            Message(
                "Simulated: {n} rotors of each kind, seed {seed}.",
                n=forecast.yields.most,
                seed=seed,
            )
        ),
    )
    return document
