"""`rotorqc calibrate` and `identify`."""

import re
from pathlib import Path
from typing import Literal

import click

from rotorqc.commands.options import (
    FILE,
    POSITIVE,
    Number,
    Output,
    check_suffix,
    output_options,
)
from rotorqc.commands.reading import Reading, gamma_option, reading_options


@click.command()
@click.argument("images", metavar="IMAGE...", nargs=-1, type=FILE)
@click.option("--out", type=FILE, required=True, help="The calibration to write, .json.")
@click.option(
    "--pattern", type=click.Choice(["chessboard", "dots"]), default="chessboard", show_default=True
)
@click.option("--grid", metavar="9x6", help="Inner corners, or dots, across and down.")
@click.option("--pitch", type=POSITIVE, metavar="MM", help="From one corner or dot to the next.")
@click.option(
    "--pixel-size",
    type=Number(1e-5, 10),
    metavar="MM",
    help="In place of a target, for a lens without distortion.",
)
@click.option(
    "--scale-uncertainty",
    type=Number(0, 10),
    metavar="PERCENT",
    help="Of the pitch or pixel size, k = 2.",
)
@click.option(
    "--master",
    "masters",
    type=FILE,
    multiple=True,
    help="An image of a master rotor; needs --design.",
)
@click.option("--design", "design_name", help="The design that states the master's П.")
@gamma_option
@output_options(pdf=False)
def calibrate(
    images: tuple[Path, ...],
    out: Path,
    pattern: Literal["chessboard", "dots"],
    grid: str | None,
    pitch: float | None,
    pixel_size: float | None,
    scale_uncertainty: float | None,
    masters: tuple[Path, ...],
    design_name: str | None,
    gamma: float | None,
    output: Output,
) -> None:
    """Calibrate a camera or scanner on a target, and on master rotors.

    The first IMAGE shows the target where the rotor's top face will be. Further ones, with the
    target tilted and moved, improve the lens's distortion.
    """
    from gauges.files import named
    from gauges.optical import target as targets
    from gauges.optical.calibration import Calibration
    from gauges.optical.camera import with_master
    from gauges.optical.image import read_picture
    from reports.outline_tools import calibration_document, calibration_json
    from rotorqc.designs import load_design
    from rotorqc.outline_files import open_source

    check_suffix(out, ".json")
    relative, rms = None if scale_uncertainty is None else scale_uncertainty / 100, None
    counts = re.fullmatch(r"(\d{1,3})\s*[xX×х]\s*(\d{1,3})", grid or "")
    if pixel_size and not images:
        calibration = Calibration.of_pixel_size(pixel_size, relative)
    elif images and pitch and not pixel_size and counts and min(map(int, counts.groups())) >= 4:
        target, views = targets.Target(pattern, int(counts[1]), int(counts[2]), pitch), []
        for source in map(open_source, images):
            with named(source):
                views.append(targets.find_marks(read_picture(source, gamma), target))
        calibration, rms = targets.calibrate(views, target, relative)
    else:
        raise click.UsageError(
            "give IMAGE with --grid (4x4 or more) and --pitch, or else --pixel-size."
        )
    if masters and not design_name:
        raise click.UsageError("--master needs --design, which states the master's П.")
    for source in map(open_source, masters):
        design = load_design(design_name or "")
        with named(source):
            calibration = with_master(read_picture(source, gamma), design, calibration)
    result = calibration_json(calibration, rms)
    output.deliver(
        lambda: result, lambda: calibration_document(result), files={out: calibration.to_json()}
    )


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--roller-radius",
    type=POSITIVE,
    metavar="MM",
    help="Of the rollers that an inner rotor runs in.",
)
@click.option(
    "--tooth-radius", type=POSITIVE, metavar="MM", help="Of an outer rotor's round-toothed mate."
)
@click.option(
    "--eccentricity", type=POSITIVE, metavar="MM", help="Of an outer rotor's trochoid mate."
)
@click.option("--out", type=FILE, help="Write the design file, .toml.")
@output_options()
@reading_options
def identify(
    file: Path,
    roller_radius: float | None,
    tooth_radius: float | None,
    eccentricity: float | None,
    out: Path | None,
    output: Output,
    reading: Reading,
) -> None:
    """Find the sizes of an unknown rotor from its outline or image."""
    from gauges.files import named
    from metrology.outline.identify import complete
    from reports.outline_tools import identity_document, identity_json
    from rotorqc.designs import USUAL_WINDOW, plain_design_text
    from rotorqc.outline_files import identify_file, is_image, open_source, read_outlines

    check_suffix(out, ".toml")
    source, settings = open_source(file), reading.settings()
    if settings.probe_radius:
        raise click.UsageError(
            "identify takes points on the surface. Let the CMM compensate for its probe."
        )
    outlines = None if is_image(source) else read_outlines(source, settings)
    written = {}
    with named(source):
        identity = identify_file(source, outlines, settings, roller_radius)
        if out:
            rotors = complete(
                identity.shape,
                USUAL_WINDOW.centre,
                roller_radius=roller_radius,
                tooth_radius=tooth_radius,
                eccentricity=eccentricity,
            )
            written[out] = plain_design_text(source.stem, rotors).encode()
    output.deliver(
        lambda: identity_json(identity),
        lambda: identity_document(identity, source.fingerprint()),
        files=written,
    )
