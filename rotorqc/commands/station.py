"""`rotorqc station`."""

import signal
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from gauges.comparator.indicators.dialects import DIALECTS
from metrology.errors import InputError
from rotorqc.commands.options import (
    Number,
    language_option,
    records_option,
)
from rotorqc.commands.plant import open_records, tell
from rotorqc.commands.reading import Reading, reading_options


@click.command()
@records_option
@click.option(
    "--demo", is_flag=True, help="Open an example plant to look around in. Nothing of it is kept."
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="Any address but loopback requires sign-in.",
)
@click.option("--port", type=click.IntRange(0, 65535), default=8750, show_default=True)
@click.option(
    "--public-name", metavar="HOST", help="The name of a TLS proxy in front; requires sign-in."
)
@click.option(
    "--design", "design_names", multiple=True, help="A design to offer. Default: the bundled ones."
)
@click.option(
    "--indicator",
    type=click.Choice(list(DIALECTS)),
    help="The dialect on --serial-port.",
)
@click.option("--serial-port", metavar="PORT", help="Such as COM3 or /dev/ttyUSB0.")
@click.option(
    "--channel",
    type=click.IntRange(0, 99),
    default=1,
    show_default=True,
    help="Channel or feature to read.",
)
@click.option("--baud", type=click.IntRange(1), help="The baud rate, if not the dialect's own.")
@click.option(
    "--framing", metavar="8N1", help="Data bits, parity and stop bits, if not the dialect's own."
)
@click.option(
    "--request", metavar="TEXT", help=r"What asks the indicator for a reading, such as R\r."
)
@click.option(
    "--indicator-unit",
    type=click.Choice(["mm", "in"]),
    default="mm",
    show_default=True,
    help="The unit of readings that name none.",
)
@click.option(
    "--check-every",
    type=click.IntRange(1, 1000),
    default=20,
    show_default=True,
    help="Rotors between master checks.",
)
@click.option(
    "--check-minutes",
    type=Number(0.1, 1440),
    default=60.0,
    show_default=True,
    help="Minutes between master checks.",
)
@click.option(
    "--drift-limit",
    type=Number(1e-5, 1),
    metavar="MM",
    help="How far the master may drift. Default: a 25th of the gap window.",
)
@click.option(
    "--least-interval",
    type=Number(0, 10),
    default=0.7,
    show_default=True,
    metavar="SECONDS",
    help="A reading that follows another sooner than this is a double trigger.",
)
@language_option
@reading_options
def station(
    db: str,
    demo: bool,
    host: str,
    port: int,
    public_name: str | None,
    design_names: tuple[str, ...],
    indicator: str | None,
    serial_port: str | None,
    channel: int,
    baud: int | None,
    framing: str | None,
    request: str | None,
    indicator_unit: str,
    check_every: int,
    check_minutes: float,
    drift_limit: float | None,
    least_interval: float,
    language: str,
    reading: Reading,
) -> None:
    """Serve the pages of the inspector, the planner and the assembler.

    The options from --rotor on say how files dropped on a page are read.
    """
    from gauges.comparator.indicators.settings import IndicatorSettings
    from rotorqc.actions.designs import follow_files
    from rotorqc.actions.measure_rotor.workplace import Workplace
    from rotorqc.design_file import bundled_designs, is_file, load_design
    from rotorqc.station.app import serve
    from rotorqc.station.context import Station
    from rotorqc.station.demo_plant import fill

    if demo:
        _check_demo()
    line = None
    if indicator and serial_port:
        line = IndicatorSettings(
            indicator, serial_port, channel, baud, framing, request
        ).completed()
    elif indicator or serial_port or baud or framing or request:
        raise click.UsageError("a serial indicator needs both --indicator and --serial-port.")
    loaded = [load_design(name) for name in design_names or bundled_designs()]
    if len({design.name for design in loaded}) < len(loaded):
        raise InputError("two of the designs have the same name. Rename one in its file.")
    workplace = Workplace(
        check_every, check_minutes, drift_limit, indicator_unit, least_interval, line
    )
    settings = reading.settings()
    # A service manager stops a program with SIGTERM. The station then closes as after Ctrl+C.
    usual_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as cleanup:
        cleanup.callback(signal.signal, signal.SIGTERM, usual_handler)
        if demo:
            db = str(Path(cleanup.enter_context(TemporaryDirectory())) / "demo.db")
        plant = cleanup.enter_context(open_records(db, offered=loaded, missing="create"))
        here = Station(plant, host, public_name, language, workplace, settings, demo)
        if demo:
            fill(Station(plant))
        if files := [d for name, d in zip(design_names, loaded, strict=False) if is_file(name)]:
            with plant.records(writing=True) as records:
                for notice in follow_files(records, files):
                    tell(notice)
        where = "example records, which are not kept" if demo else plant.database.name
        serve(
            here,
            port,
            lambda url: click.echo(f"Open {url} in a browser. Records: {where}. Ctrl+C stops."),
        )


def _check_demo() -> None:
    """The demo has its own records and design, and is for this computer alone."""
    context = click.get_current_context()
    for name, flag in (
        ("db", "--db"),
        ("design_names", "--design"),
        ("host", "--host"),
        ("public_name", "--public-name"),
    ):
        if context.get_parameter_source(name) != click.core.ParameterSource.DEFAULT:
            raise click.UsageError(
                f"--demo has example records of its own, on this computer only. Leave {flag} out."
            )
