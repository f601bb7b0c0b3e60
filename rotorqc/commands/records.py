"""`rotorqc records …`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    Output,
    check_not_input,
    check_suffix,
    design_argument,
    output_options,
    records_option,
    signed_option,
)
from rotorqc.commands.plant import open_records, open_stock

if TYPE_CHECKING:
    from metrology.history.events import Action

_reason_option = click.option(
    "--reason", required=True, metavar="TEXT", help="Why. It is recorded."
)
_CORRECTIONS: "dict[Action, str]" = {
    "hold": "Keep a rotor out of motors until it is released.",
    "release": "Lift a hold, or a scrapping that was a mistake.",
    "scrap": "Take a rotor out of the stock.",
    "void": "Cancel a rotor that was stored with a wrong serial or kind. Its serial becomes free.",
}


@click.group()
def records() -> None:
    """Correct, back up, restore and export the stored records; manage who signs in."""


def _add_correction(action: "Action", summary: str) -> None:
    @records.command(action, help=summary)
    @design_argument
    @click.argument("serial")
    @records_option
    @_reason_option
    @signed_option
    @output_options(pdf=False)
    def correct(
        design_name: str, serial: str, db: str, reason: str, by: str, output: Output
    ) -> None:
        from reports.inspection.standing import standing_result
        from rotorqc.actions.corrections import correct_rotor
        from rotorqc.actions.motors_in_doubt import notes_on_doubt

        with open_stock(design_name, db, by) as stock:
            rotor = correct_rotor(stock, stock.require(serial), action, reason)
        with open_stock(design_name, db) as stock:
            notes = [*stock.notes, *(notes_on_doubt(stock) if rotor.build else [])]
        output.show(standing_result(rotor, notes))


for _action, _summary in _CORRECTIONS.items():
    _add_correction(_action, _summary)


@records.command("take-apart")
@design_argument
@click.argument("serial")
@records_option
@_reason_option
@signed_option
def take_apart(design_name: str, serial: str, db: str, reason: str, by: str) -> None:
    """Return a motor's two rotors to the stock. SERIAL is the motor's, or one of its rotors'."""
    from reports.render.terminal import safe
    from rotorqc.actions import motors

    with open_stock(design_name, db, by) as stock:
        motor = motors.find_motor(stock, serial)
        motors.take_apart(stock.records, motor.number, reason)
    rotors = f"{motor.inner.history.serial} and {motor.outer.history.serial}"
    click.echo(safe(f"The motor {motor.name} is taken apart. {rotors} are back in the stock."))


@records.command("state-width")
@design_argument
@records_option
@_reason_option
@signed_option
def state_width(design_name: str, db: str, reason: str, by: str) -> None:
    """Give the design's width to the rotors of its sizes that were stored without one."""
    from rotorqc.actions import corrections

    with open_stock(design_name, db, by) as stock:
        count = corrections.state_width(stock, reason)
    click.echo(f"Rotors moved into this design's stock: {count}")


@records.command()
@records_option
@click.option("--out", type=FILE, required=True, help="The copy to write, .db.")
def backup(db: str, out: Path) -> None:
    """Copy the records to an SQLite file, while stations go on working."""
    from gauges.files.source import write_files
    from rotorqc.actions import copies

    check_suffix(out, ".db", ".sqlite")
    if out.exists():
        raise InputError(f"{out}: this file exists, and may hold records. Choose a new name.")
    with open_records(db, convert=False) as plant:
        write_files({out: partial(copies.back_up, plant)})
    click.echo(f"Wrote {out}")


@records.command()
@click.argument("backup_file", metavar="BACKUP", type=FILE)
@records_option
def restore(backup_file: Path, db: str) -> None:
    """Copy a backup into a new, empty database. The backup is not changed."""
    from rotorqc.actions import copies

    check_not_input(backup_file, [db])
    click.echo(f"Restored into {copies.restore(backup_file, db)}")


@records.command()
@records_option
@click.option("--out", type=FILE, required=True, help="The archive to write, .zip.")
def export(db: str, out: Path) -> None:
    """Write every record as CSV and JSON."""
    from gauges.files.source import write_files
    from rotorqc.actions import copies

    check_suffix(out, ".zip")
    with open_records(db) as plant:
        write_files({out: partial(copies.export, plant)})
    click.echo(f"Wrote {out}")


@records.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(["inspector", "planner", "quality-manager"]),
    help="Default: the user's present role, or quality-manager, which has every right.",
)
@click.option("--remove", is_flag=True, help="Remove the user instead.")
@records_option
def user(name: str, role: str | None, remove: bool, db: str) -> None:
    """Add a user who may sign in, or set a new password. With --role, a user who exists keeps the
    password and gets that role."""
    from rotorqc.actions.users import all_users, remove_user, set_user

    if remove and role:
        raise click.UsageError("give either --remove or --role.")
    with open_records(db, missing="refuse" if remove else "create") as plant:
        if remove:
            remove_user(plant, name)
        elif role and name in all_users(plant):
            set_user(plant, name, None, role)
        else:
            password = click.prompt("Password", hide_input=True, confirmation_prompt=True)
            set_user(plant, name, password, role)
    click.echo("Removed." if remove else "Saved.")
