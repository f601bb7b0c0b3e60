"""The `rotorqc` command.

Command modules import only Click at the top and the rest when they run, so that help is instant.
"""

import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

from metrology.errors import InputError
from metrology.version import __version__
from reports.render.console import prepare_streams
from rotorqc.commands import COMMANDS


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(
            import_module(f"rotorqc.commands.{COMMANDS[cmd_name][0]}"), cmd_name
        )
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            from reports.document.language import Translator
            from reports.render.terminal import safe

            t = Translator(ctx.meta.get("language", "en"))
            for problem in error.problems:
                click.echo(safe(t("Error: {problem}", problem=problem)), err=True)
            ctx.exit(2)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="rotorqc")
def cli() -> None:
    """Metrology and quality control for the rotors of orbital hydraulic motors.

    New here? Run: rotorqc demo --out demo

    DESIGN is a TOML file or a bundled design: prg22-9-10, prg22-15-16, round-6-7, trochoid-6-7.
    Lengths are in mm. Exit status: 0 done, 1 a part not accepted under --strict, 2 bad input.
    """


def main() -> None:
    """Run the command. No input ends in a traceback, unless ROTORQC_DEBUG is set."""
    prepare_streams()
    gc.set_threshold(100_000)  # a large lot makes many objects and no garbage
    try:
        cli(prog_name="rotorqc")
    except Exception as error:
        if os.environ.get("ROTORQC_DEBUG"):
            raise
        click.echo(
            f"Error: rotorqc failed on this input ({error!r}). This is a fault of the program: "
            "run it again with ROTORQC_DEBUG=1, and report what it prints.",
            err=True,
        )
        sys.exit(2)
