"""`rotorqc study …`: gauge and process studies."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    POSITIVE,
    Number,
    Output,
    check_suffix,
    encoding_option,
    output_options,
)
from rotorqc.commands.study_sources import Sources, refuse_options, sources_options

if TYPE_CHECKING:
    from gauges.tables.readers.study_data import StudyData
    from reports.document.content import Result

tolerance_option = click.option("--tolerance", type=POSITIVE, help="The width of the tolerance.")
feed_option = click.option(
    "--write-design",
    type=FILE,
    metavar="F.toml",
    help="Write a copy of --design with this result in the budget of --rotor.",
)


def _deliver(
    output: Output, result: "Result", data: "StudyData", files: dict[Path, bytes] | None = None
) -> None:
    output.show(result.warn(*data.notes), data.inputs, files)


@click.group()
def study() -> None:
    """Qualify the gauge and report the process: MSA, SPC, Q-DAS."""


@study.command()
@tolerance_option
@click.option("--method", type=click.Choice(["anova", "range"]), default="anova", show_default=True)
@click.option(
    "--pool-above",
    type=Number(0, 1),
    default=0.25,
    show_default=True,
    help="The p over which the interaction is pooled.",
)
@feed_option
@sources_options
def rr(
    tolerance: float | None,
    method: str,
    pool_above: float,
    write_design: Path | None,
    sources: Sources,
    output: Output,
) -> None:
    """Crossed gauge R&R. Columns: part, operator, value."""
    from rotorqc.actions.studies import run_rr

    data = sources.data(("part", "operator"), feeds_design=write_design is not None)
    with sources.named():
        outcome = run_rr(data, tolerance or data.tolerance, method, pool_above)
    _deliver(output, outcome.result, data, sources.fed_design(write_design, data, outcome))


@study.command()
@click.option("--reference", type=Number(), required=True, help="The master's true value.")
@tolerance_option
@feed_option
@sources_options
def type1(
    reference: float,
    tolerance: float | None,
    write_design: Path | None,
    sources: Sources,
    output: Output,
) -> None:
    """Cg, Cgk and bias from repeats on one master. Column: value."""
    from rotorqc.actions.studies import run_type1

    data = sources.data(feeds_design=write_design is not None)
    if (tolerance := tolerance or data.tolerance) is None:
        raise click.UsageError("give --tolerance.")
    with sources.named():
        outcome = run_type1(data, reference, tolerance)
    _deliver(output, outcome.result, data, sources.fed_design(write_design, data, outcome))


@study.command()
@sources_options
def linearity(sources: Sources, output: Output) -> None:
    """Bias across the range. Columns: reference, value."""
    import numpy as np

    from reports.studies.gauge import linearity_study

    refuse_options(["--db"] if sources.db else [], "a linearity study")
    data = sources.data(("reference",))
    with sources.named():
        result = linearity_study(np.array(data.label("reference"), float), data.values)
    _deliver(output, result, data)


@study.command()
@sources_options
def agreement(sources: Sources, output: Output) -> None:
    """The optical method against the gauge.

    Columns: gauge, optical. With --design: readings and images of the same serials.
    """
    import numpy as np

    from reports.studies.gauge import agreement_study

    refuse_options(["--column"] if sources.column else [], "two methods")
    if sources.design_name is None and sources.db is None:
        data = sources.data(("gauge",))
    else:
        data = _measured_both_ways(sources)
    with sources.named():
        result = agreement_study(np.array(data.label("gauge"), float), data.values)
    _deliver(output, result, data)


def _measured_both_ways(sources: Sources) -> "StudyData":
    """The mean П from its outline, with that from the gauge as a label, for each rotor."""
    import numpy as np

    from gauges.tables.readers.study_data import StudyData

    lots, sides = sources.lots(), []
    for outline in (False, True):
        measured = sources.stored(every=True, outline=outline)
        measured += [
            p.measurement for lot in lots if bool(lot.surveys) == outline for p in lot.parts
        ]
        chosen = [m for m in measured if sources.reading.rotor in (None, m.rotor)]
        sides.append({m.serial: m.pi_mean for m in chosen if None not in m.pi})
    gauge, optical = sides
    both = sorted(gauge.keys() & optical.keys())
    return StudyData(
        np.array([optical[serial] for serial in both]),
        {"gauge": [repr(gauge[serial]) for serial in both]},
        inputs=[source for lot in lots for source in lot.inputs],
        notes=[note for lot in lots for note in lot.notes],
    )


@study.command()
@click.option("--error", type=POSITIVE, help="The error allowed in the mean.")
@click.option(
    "--percent", type=Number(1e-6, 100), help="Or that error as a percentage of the mean."
)
@click.option("--deviation", type=POSITIVE, help="In place of FILE: the standard deviation.")
@click.option("--mean", type=Number(), help="With --deviation and --percent.")
@sources_options
def repeats(
    error: float | None,
    percent: float | None,
    deviation: float | None,
    mean: float | None,
    sources: Sources,
    output: Output,
) -> None:
    """How many repeats give the mean to a set error, at 95 %. Column: value."""
    import numpy as np

    from gauges.tables.readers.study_data import StudyData
    from metrology.statistics.samples import require_variation
    from reports.studies.gauge import repeats_study

    data = StudyData(np.empty(0))
    if error and percent:
        raise click.UsageError("give --error or --percent, not both.")
    if mean is not None and not (deviation and percent):
        raise click.UsageError("--mean goes with --deviation and --percent. Leave it out.")
    if deviation is not None:
        refuse_options(sources.given(), "a study from --deviation")
    else:
        data = sources.data()
        with sources.named():
            require_variation(data.values, 2)
        deviation, mean = float(data.values.std(ddof=1)), float(data.values.mean())
    if not (allowed := error or abs(mean or 0) * (percent or 0) / 100):
        raise click.UsageError("give --error, or --percent with a mean that is not zero.")
    _deliver(output, repeats_study(deviation, allowed), data)


@study.command()
@click.option("--lsl", type=Number(), help="The lower limit of the tolerance.")
@click.option("--usl", type=Number(), help="The upper limit.")
@click.option(
    "--chart",
    type=click.Choice(["xbar-r", "xbar-s", "i-mr"]),
    help="Default: xbar-r, or i-mr for single values.",
)
@click.option(
    "--baseline",
    type=click.IntRange(2),
    metavar="N",
    help="Freeze the limits at the first N subgroups.",
)
@click.option(
    "--subgroup-size",
    type=click.IntRange(1, 100),
    help="Take this many values at a time as a subgroup.",
)
@sources_options
def spc(
    lsl: float | None,
    usl: float | None,
    chart: Literal["xbar-r", "xbar-s", "i-mr"] | None,
    baseline: int | None,
    subgroup_size: int | None,
    sources: Sources,
    output: Output,
) -> None:
    """Control charts and capability.

    Columns: subgroup, value. With --design: any files that inspect reads.
    """
    from metrology.statistics.charts import control_chart
    from reports.studies.process import spc_study

    data = sources.rotors(every=False) if sources.design_name else sources.data((), ("subgroup",))
    limits = (data.limits[0] if lsl is None else lsl, data.limits[1] if usl is None else usl)
    if limits[0] is not None and limits[1] is not None and limits[0] >= limits[1]:
        raise InputError(f"--lsl {limits[0]:g} is not below --usl {limits[1]:g}. Swap them?")
    with sources.named():
        names, subgroups = data.subgroups(subgroup_size)
        result = control_chart(subgroups, chart, baseline)
    if result.kind == "i-mr":
        baseline = baseline and len(result.baseline)
        names = [name for name, values in zip(names, subgroups, strict=True) for _ in values]
    _deliver(output, spc_study(result, names, limits, baseline), data)


@study.command()
@click.argument("file", type=FILE)
@click.option("--out", type=FILE, help="Write every value as .xlsx or .csv.")
@encoding_option
@output_options()
def dfq(file: Path, out: Path | None, encoding: str | None, output: Output) -> None:
    """List a Q-DAS DFQ file, or convert it. To write one: inspect --out F.dfq."""
    from functools import partial

    from gauges.dfq.reading import dfq_files, read_dfq
    from gauges.files.source import read_source
    from gauges.files.write_spreadsheet import to_file
    from reports.studies.exchange import dfq_rows, dfq_study
    from rotorqc.actions.read_files.lot import file_beside

    check_suffix(out, ".xlsx", ".csv")
    sources = dfq_files(read_source(file), partial(file_beside, file, ()))
    characteristics = read_dfq(*sources, encoding=encoding)
    files = {out: to_file(dfq_rows(characteristics), out.suffix, "Values")} if out else {}
    output.show(dfq_study(characteristics), [source.fingerprint() for source in sources], files)
