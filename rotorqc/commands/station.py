"""`rotorqc station` and `rotorqc records …`."""

from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.options import FILE, Number, check_not_input, check_suffix, language_option
from rotorqc.commands.reading import Reading, reading_options

_database_option = click.option(
    "--db",
    metavar="PATH|URL",
    default="rotorqc.db",
    show_default=True,
    help="An SQLite file or a PostgreSQL URL.",
)


@click.command()
@_database_option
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
    type=click.Choice(["mux10", "u-wave", "sylvac", "mahr"]),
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
@click.option(
    "--indicator-unit",
    type=click.Choice(["mm", "in"]),
    default="mm",
    show_default=True,
    help="Where the indicator sends none.",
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
    help="Time between them.",
)
@click.option(
    "--drift-limit", type=Number(1e-5, 1), metavar="MM", help="Default: a 25th of the gap window."
)
@language_option
@reading_options
def station(
    db: str,
    host: str,
    port: int,
    public_name: str | None,
    design_names: tuple[str, ...],
    indicator: str | None,
    serial_port: str | None,
    channel: int,
    indicator_unit: str,
    check_every: int,
    check_minutes: float,
    drift_limit: float | None,
    language: str,
    reading: Reading,
) -> None:
    """Serve the gauge station and the planner's page.

    The options from --rotor on say how files dropped on the page are read.
    """
    from gauges.indicators.dialects import DIALECTS
    from gauges.indicators.line import Indicator
    from gauges.tables.cells import MILLIMETRES
    from rotorqc.designs import bundled_designs, load_design
    from rotorqc.records.store import open_store
    from rotorqc.station.app import serve
    from rotorqc.station.context import Station
    from rotorqc.station.desk import Rules

    if bool(indicator) != bool(serial_port):
        raise click.UsageError("--indicator and --serial-port go together.")
    loaded = [load_design(name) for name in design_names or bundled_designs()]
    designs, scale = {design.name: design for design in loaded}, MILLIMETRES[indicator_unit]
    if len(designs) < len(loaded):
        raise InputError("two of the designs have the same name. Rename one in its file.")
    rules, settings = Rules(check_every, check_minutes, drift_limit, scale), reading.settings()
    with open_store(db, create=True) as store:
        line = (
            Indicator(DIALECTS[indicator], serial_port, channel, scale)
            if indicator and serial_port
            else None
        )
        here = Station(store, designs, host, public_name, language, rules, settings, line)
        serve(
            here,
            port,
            lambda url: click.echo(
                f"Open {url} in a browser. Records: {store.name}. Ctrl+C stops."
            ),
        )


@click.group()
def records() -> None:
    """Back up, restore and export the stored records; manage who signs in."""


@records.command()
@_database_option
@click.option("--out", type=FILE, required=True, help="The copy to write, .db.")
def backup(db: str, out: Path) -> None:
    """Copy the records to an SQLite file, while stations go on working."""
    from gauges.files import write_files
    from rotorqc.records import archive
    from rotorqc.records.store import open_store

    check_suffix(out, ".db", ".sqlite")
    if out.exists():
        raise InputError(f"{out}: this file exists, and may hold records. Choose a new name.")
    with open_store(db, create=False) as store:
        write_files({out: archive.backup(store)})
    click.echo(f"Wrote {out}")


@records.command()
@click.argument("backup_file", metavar="BACKUP", type=FILE)
@_database_option
def restore(backup_file: Path, db: str) -> None:
    """Copy a backup into a new, empty database."""
    from rotorqc.records import archive
    from rotorqc.records.store import open_store

    check_not_input(backup_file, [db])
    with (
        open_store(str(backup_file), create=False) as source,
        open_store(db, create=True) as target,
    ):
        archive.copy(source, target)
        click.echo(f"Restored into {target.name}")


@records.command()
@_database_option
@click.option("--out", type=FILE, required=True, help="The archive to write, .zip.")
def export(db: str, out: Path) -> None:
    """Write every record as CSV and JSON."""
    from gauges.files import write_files
    from rotorqc.records import archive
    from rotorqc.records.store import open_store

    check_suffix(out, ".zip")
    with open_store(db, create=False) as store:
        write_files({out: archive.export(store)})
    click.echo(f"Wrote {out}")


@records.command()
@click.argument("name")
@click.option("--remove", is_flag=True, help="Remove the user instead.")
@_database_option
def user(name: str, remove: bool, db: str) -> None:
    """Add a user who may sign in, or set a new password."""
    from rotorqc.records.store import open_store
    from rotorqc.records.users import set_user

    with open_store(db, create=not remove) as store:
        set_user(
            store,
            name,
            None if remove else click.prompt("Password", hide_input=True, confirmation_prompt=True),
        )
    click.echo("Removed." if remove else "Saved.")
