"""Judging many motors again beside the page, as after a change of a master's П."""

from dataclasses import replace

import flask

from rotorqc.actions.lots import version_of
from rotorqc.actions.motors_in_doubt import MANY_MOTORS, Review, motors_in_doubt
from rotorqc.actions.stock import StockChoice, StoredStock, chosen_stock
from rotorqc.station.context import plant, station
from rotorqc.station.jobs import Job


def progress_page(stock: StoredStock) -> flask.Response | None:
    """While many motors are being judged, return a page that shows how far that has got."""
    here, total = plant(), len(Review(stock).touched)
    if total <= MANY_MOTORS:
        return None

    def work(job: Job) -> None:
        def count(done: int, _: int) -> None:
            job.result = done

        with replace(here, progress=count).records() as records:
            motors_in_doubt(chosen_stock(records, StockChoice(stock.design, stock.simulated)))

    job = station().jobs.get(stock.key, version_of(stock), work, again=True)
    if job.done:
        return None
    html = flask.render_template("reviewing.html", done=min(job.result or 0, total), total=total)
    return flask.Response(html, headers={"Refresh": "1"})
