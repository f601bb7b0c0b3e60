"""`rotorqc match`, `groups` and `forecast`."""

from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    Command,
    Number,
    Output,
    Span,
    check_not_input,
    check_suffix,
    design_argument,
    output_options,
    window_option,
    with_window,
)
from rotorqc.commands.reading import (
    Reading,
    database_option,
    files_argument,
    finish,
    reading_options,
)
from rotorqc.commands.stock import load_stock

if TYPE_CHECKING:
    from metrology.matching.pairing import MatchOptions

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
@design_argument
@files_argument
@click.option("--out", type=FILE, help="Write the pick list as .csv or .xlsx.")
@match_options
@window_option
@click.option("--strict", is_flag=True, help="Exit with 1 unless every rotor is accepted.")
@database_option
@output_options()
@reading_options
def match(
    design_name: str,
    files: tuple[Path, ...],
    out: Path | None,
    options: "MatchOptions",
    window: Span,
    strict: bool,
    db: str | None,
    output: Output,
    reading: Reading,
) -> None:
    """Pair rotors so that the most motors can be built."""
    from metrology.matching import pairing
    from metrology.matching.pair import PairRule
    from reports.planning.pick_list import Plan, pick_list, plan_json, plan_summary, spreadsheets
    from rotorqc.designs import load_design

    check_suffix(out, ".csv", ".xlsx")
    design = load_design(design_name)
    rule = PairRule.of(with_window(design, window))
    lot = load_stock(design, files, db, reading, output)
    plan = Plan(lot, pairing.match(lot.parts, rule, options))
    written = {}
    if out:
        sheets = spreadsheets(plan, out.suffix.lower())
        written = {out.with_stem(out.stem + tail): data for tail, data in sheets.items()}
    for path in written:
        check_not_input(path, files)
    output.deliver(
        lambda: plan_json(plan),
        lambda: plan_summary(plan),
        report=lambda: pick_list(plan),
        files=written,
    )
    finish(lot, strict=strict)


@click.command()
@design_argument
@files_argument
@click.option(
    "--count", type=click.IntRange(1, 26), default=8, show_default=True, help="How many groups."
)
@click.option(
    "--standard", is_flag=True, help="The design's own groups 1–9, which the station shows."
)
@click.option("--out", type=FILE, help="Write each rotor's group as .csv or .xlsx.")
@database_option
@output_options()
@reading_options
def groups(
    design_name: str,
    files: tuple[Path, ...],
    count: int,
    standard: bool,
    out: Path | None,
    db: str | None,
    output: Output,
    reading: Reading,
) -> None:
    """Choose size groups for a lot, compare the yields, and print bin labels."""
    from gauges.comparator import design_groups
    from gauges.tables.spreadsheet import to_file
    from metrology.lot import Lot
    from metrology.matching.fit import Stock
    from metrology.matching.groups import best_groups
    from metrology.matching.pairing import usable
    from reports.planning.groups import Sorting, sorting_document, sorting_json
    from rotorqc.designs import load_design

    check_suffix(out, ".csv", ".xlsx")
    check_not_input(out, files)
    design = load_design(design_name)
    lot = (
        Lot(design)
        if standard and not (files or db)
        else load_stock(design, files, db, reading, output)
    )
    inner, outer = map(Stock.of, usable(lot.parts))
    chosen = design_groups(design) if standard else best_groups(inner, outer, design.gap, count)
    if chosen is None:
        raise InputError(
            "no groups can be made: they need accepted rotors of both kinds, and a gap window "
            "wider than their guard bands. Check the lot with rotorqc inspect."
        )
    sorting, written = Sorting(lot, chosen), {}
    if out:
        rows = [["serial", "rotor", "group"], *(list(rotor.values()) for rotor in sorting.rotors)]
        written[out] = to_file(rows, out.suffix, "Groups")
    output.deliver(
        lambda: sorting_json(sorting),
        lambda: sorting_document(sorting),
        report=lambda: sorting_document(sorting, printed=True),
        files=written,
    )
    finish(lot)


@click.command()
@design_argument
@files_argument
@click.option(
    "--tolerance",
    "tolerances",
    type=(str, Number(-5, 5), Number(-5, 5)),
    multiple=True,
    metavar="SIZE LOWER UPPER",
    help="A size's deviations, such as: inner.pitch_radius -0.01 0.01",
)
@click.option(
    "--scatter",
    type=Number(0, 1),
    default=0.0,
    metavar="MM",
    help="Radius within which each tooth's centre lies.",
)
@click.option("--uniform", is_flag=True, help="Sizes fill their tolerances evenly, not as ±3σ.")
@click.option(
    "--rotors",
    type=click.IntRange(50, 20_000),
    default=1000,
    show_default=True,
    help="Simulated, of each kind.",
)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@window_option
@database_option
@output_options()
@reading_options
def forecast(
    design_name: str,
    files: tuple[Path, ...],
    tolerances: tuple[tuple[str, float, float], ...],
    scatter: float,
    uniform: bool,
    rotors: int,
    seed: int,
    window: Span,
    db: str | None,
    output: Output,
    reading: Reading,
) -> None:
    """Forecast gaps and yields from drawing tolerances, or from a measured lot."""
    from metrology.matching.fit import Stock
    from metrology.matching.forecast import Process, from_lot, from_tolerances
    from metrology.matching.pairing import usable
    from reports.planning.forecast import forecast_document, forecast_json
    from rotorqc.designs import load_design

    stated = load_design(design_name)
    design = with_window(stated, window)
    if bool(files or db) == bool(tolerances or scatter):
        raise click.UsageError(
            "give either a measured lot (FILE or --db), or --tolerance and --scatter."
        )
    if files or db:
        lot = load_stock(stated, files, db, reading, output)
        finish(lot)
        inner, outer = map(Stock.of, usable(lot.parts))
        result = from_lot(inner, outer, design.gap, rotors, seed)
    else:
        spans = {size: (min(ends), max(ends)) for size, *ends in tolerances}
        if len(spans) < len(tolerances):
            raise click.UsageError("a size has two tolerances. Give each one.")
        result = from_tolerances(design, Process(spans, scatter, uniform), rotors, seed)
    output.deliver(
        lambda: forecast_json(design, result), lambda: forecast_document(design, result, seed)
    )
