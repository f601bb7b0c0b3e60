"""`rotorqc match`, `groups`, `forecast` and `reroller`."""

from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import (
    FILE,
    Command,
    Number,
    Output,
    check_not_input,
    check_suffix,
    window_option,
)
from rotorqc.commands.reading import (
    finish,
)
from rotorqc.commands.stock import RotorSource, source_options

if TYPE_CHECKING:
    from metrology.design import Window
    from metrology.matching.pairing import MatchOptions

_GROUPS = 8
_MATCH_OPTIONS = (
    click.option(
        "--motors",
        type=click.IntRange(1),
        metavar="N",
        help="Build N motors. The rest of the stock can still make all the others.",
    ),
    click.option(
        "--ignore-remainder",
        is_flag=True,
        help="With --motors: take the best N pairs, even if the rest then makes fewer motors.",
    ),
    click.option(
        "--oldest-first", is_flag=True, help="Prefer the rotors that were measured first."
    ),
    click.option("--lock", nargs=2, multiple=True, metavar="INNER OUTER", help="Keep this pair."),
    click.option("--exclude", multiple=True, metavar="SERIAL", help="Leave this rotor out."),
)


def match_options(command: Command) -> Command:
    """Add the options that choose the pairs, and pass them on as `options`, a MatchOptions."""

    @wraps(command)
    def run(
        *,
        motors: int | None,
        ignore_remainder: bool,
        oldest_first: bool,
        lock: tuple[tuple[str, str], ...],
        exclude: tuple[str, ...],
        **rest: Any,
    ) -> None:
        from metrology.matching.pairing import MatchOptions

        if ignore_remainder and motors is None:
            raise click.UsageError("--ignore-remainder needs --motors. Add the number of motors.")
        command(options=MatchOptions(motors, oldest_first, lock, exclude, ignore_remainder), **rest)

    decorated: Command = run
    for option in reversed(_MATCH_OPTIONS):
        decorated = option(decorated)
    return decorated


@click.command()
@click.option("--out", type=FILE, help="Write the pick list as .csv or .xlsx.")
@match_options
@window_option
@click.option("--strict", is_flag=True, help="Exit with 1 unless every rotor is accepted.")
@source_options
def match(
    source: RotorSource,
    out: Path | None,
    options: "MatchOptions",
    window: "Window | None",
    strict: bool,
    output: Output,
) -> None:
    """Pair rotors so that the most motors can be built."""
    from reports.planning.pick_list import pick_list, plan_json, plan_summary, spreadsheets
    from rotorqc.actions.plan_pairs import plan_pairs

    check_suffix(out, ".csv", ".xlsx")
    lot = source.lot()
    plan = plan_pairs(lot, options, window)
    written = {}
    if out:
        sheets = spreadsheets(plan, out.suffix.lower())
        written = {out.with_stem(out.stem + tail): data for tail, data in sheets.items()}
    for path in written:
        check_not_input(path, source.files)
    output.deliver(
        lambda: plan_json(plan),
        lambda: plan_summary(plan),
        report=lambda: pick_list(plan),
        files=written,
    )
    finish(lot, strict=strict)


@click.command()
@click.option(
    "--count", type=click.IntRange(1, 26), help=f"The number of groups. The default is {_GROUPS}."
)
@click.option(
    "--standard", is_flag=True, help="Use the design's own groups 1 to 9, as the station does."
)
@click.option("--out", type=FILE, help="Write each rotor's group as .csv or .xlsx.")
@source_options
def groups(
    source: RotorSource,
    count: int | None,
    standard: bool,
    out: Path | None,
    output: Output,
) -> None:
    """Choose size groups for a lot, compare the yields, and print bin labels."""
    from gauges.comparator.comparator import design_groups
    from gauges.files.write_spreadsheet import to_file
    from metrology.lot import Lot
    from metrology.matching.fit import Stock
    from metrology.matching.groups import best_groups
    from metrology.matching.pair import PairRule
    from metrology.matching.pairing import usable
    from reports.planning.groups import Sorting, sorting_document, sorting_json, sorting_rows

    check_suffix(out, ".csv", ".xlsx")
    check_not_input(out, source.files)
    if standard and count is not None:
        raise click.UsageError("there are always nine standard groups. Remove --count.")
    has_rotors = source.files or source.db
    lot = source.lot() if has_rotors or not standard else Lot(source.given_design)
    rule = PairRule.of(lot.design)
    if rule.problem:
        raise InputError(rule.problem)
    inner, outer = map(Stock.of, usable(lot.parts))
    chosen = (
        design_groups(lot.design) if standard else best_groups(inner, outer, rule, count or _GROUPS)
    )
    if chosen is None:
        raise InputError(
            Message(
                "no groups can be made: they need accepted rotors of both kinds, and a gap window "
                "wider than their guard bands. Standard groups with an end clearance also need "
                "both limits of the inner width. Check the lot with rotorqc inspect."
            )
        )
    sorting = Sorting(lot, chosen)
    written = {out: to_file(sorting_rows(sorting), out.suffix, "Groups")} if out else {}
    output.deliver(
        lambda: sorting_json(sorting),
        lambda: sorting_document(sorting),
        report=lambda: sorting_document(sorting, printed=True),
        files=written,
    )
    finish(lot)


@click.command()
@click.option(
    "--tolerance",
    "tolerances",
    type=(str, Number(-5, 5), Number(-5, 5)),
    multiple=True,
    metavar="SIZE LOWER UPPER",
    help="The deviations allowed to one size. Example: inner.pitch_radius -0.01 0.01",
)
@click.option(
    "--scatter",
    type=Number(0, 1),
    default=0.0,
    metavar="MM",
    help="The centre of each tooth and roller lies at random within this radius.",
)
@click.option(
    "--uniform",
    is_flag=True,
    help="Spread the sizes evenly over their tolerances. The default is normal, ±3σ.",
)
@click.option(
    "--rotors",
    type=click.IntRange(50, 20_000),
    default=1000,
    show_default=True,
    help="The number of rotors of each kind to simulate.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    help="The same seed gives the same forecast.",
)
@window_option
@source_options
def forecast(
    source: RotorSource,
    tolerances: tuple[tuple[str, float, float], ...],
    scatter: float,
    uniform: bool,
    rotors: int,
    seed: int,
    window: "Window | None",
    output: Output,
) -> None:
    """Forecast gaps and yields from drawing tolerances, or from a measured lot."""
    from gauges.comparator.comparator import gauge_uncertainties
    from metrology.lot import Lot
    from metrology.matching.forecast import from_lot, from_tolerances
    from metrology.matching.process import Process
    from reports.planning.forecast import forecast_document, forecast_json

    has_rotors = bool(source.files or source.db)
    if has_rotors == bool(tolerances or scatter):
        raise click.UsageError(
            "give either a measured lot (FILE or --db), or --tolerance and --scatter."
        )
    if uniform and not tolerances:
        raise click.UsageError("--uniform applies only to --tolerance. Remove it.")
    lot = source.lot() if has_rotors else Lot(source.given_design)
    design = replace(lot.design, gap=window or lot.design.gap)
    gauges = gauge_uncertainties(design)
    if has_rotors:
        finish(lot)
        result = from_lot(design, lot.parts, gauges, rotors, seed)
    else:
        lot = Lot(design)
        spans = {size: (min(ends), max(ends)) for size, *ends in tolerances}
        if len(spans) < len(tolerances):
            raise click.UsageError("a size has two tolerances. Give it only one.")
        result = from_tolerances(design, Process(spans, scatter, uniform), gauges, rotors, seed)
    output.deliver(lambda: forecast_json(lot, result), lambda: forecast_document(lot, result, seed))


@click.command()
@click.option("--serial", "serials", multiple=True, help="Take only this ring. It may be repeated.")
@source_options
def reroller(source: RotorSource, serials: tuple[str, ...], output: Output) -> None:
    """Choose a grade of roller for each pocket, to lower the form error of outer rotors."""
    from rotorqc.actions.reroll import reroll

    lot = source.lot()
    output.show(reroll(lot, serials))
    finish(lot)
