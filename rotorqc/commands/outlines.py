"""`rotorqc calibrate` and `identify`."""

import re
from pathlib import Path
from typing import Literal

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import (
    FILE,
    POSITIVE,
    Number,
    Output,
    check_suffix,
    output_options,
)
from rotorqc.commands.reading import LAYOUT_OPTIONS, Reading, gamma_option, reading_options


@click.command()
@click.argument("images", metavar="IMAGE...", nargs=-1, type=FILE)
@click.option("--out", type=FILE, required=True, help="The calibration to write, .json.")
@click.option(
    "--pattern", type=click.Choice(["chessboard", "dots"]), default="chessboard", show_default=True
)
@click.option(
    "--grid", metavar="9x6", help="The number of inner corners, or of dots, across and down."
)
@click.option(
    "--pitch", type=POSITIVE, metavar="MM", help="The distance from one corner or dot to the next."
)
@click.option(
    "--pixel-size",
    type=Number(1e-5, 10),
    metavar="MM",
    help="The size of a pixel. It replaces a target, for a lens without distortion.",
)
@click.option(
    "--scale-uncertainty",
    type=Number(0, 10),
    metavar="PERCENT",
    help="The uncertainty of the pitch or of the pixel size, k = 2.",
)
@click.option(
    "--master",
    "masters",
    type=FILE,
    multiple=True,
    help="An image of a master rotor. It needs --design. Give it again for each further image.",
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
    target tilted and moved, improve the estimate of the lens's distortion. Several images of one
    master, laid down anew each time, measure the scatter of reseating.
    """
    from gauges.camera import target as targets
    from gauges.camera.calibration import Calibration
    from gauges.camera.image import read_picture
    from gauges.camera.masters import with_masters
    from gauges.files.source import named
    from reports.inspection.calibration_and_identity import calibration_document, calibration_json
    from rotorqc.actions.read_files.outlines import no_effect, open_source
    from rotorqc.design_file import load_design

    check_suffix(out, ".json")
    if bool(masters) != bool(design_name):
        raise click.UsageError("--master and --design go together: the design states its П.")
    relative = None if scale_uncertainty is None else scale_uncertainty / 100
    counts = re.fullmatch(r"(\d{1,3})\s*[xX×х]\s*(\d{1,3})", grid or "")
    rms = None
    if pixel_size and not (images or grid or pitch):
        calibration = Calibration.of_pixel_size(pixel_size, relative)
    elif images and pitch and not pixel_size and counts and min(map(int, counts.groups())) >= 4:
        target = targets.Target(pattern, int(counts[1]), int(counts[2]), pitch)
        views = []
        for source in map(open_source, images):
            with named(source):
                views.append(targets.find_marks(read_picture(source, gamma), target))
        calibration, rms = targets.calibrate(views, target, relative)
    else:
        raise click.UsageError(
            "give IMAGE with --grid (4x4 or more) and --pitch, or else only --pixel-size."
        )
    warnings: list[str] = []
    if design_name:
        sources = [open_source(path) for path in masters]
        calibration, warnings = with_masters(calibration, load_design(design_name), sources, gamma)
    idle = {
        "--gamma": gamma and not (images or masters),
        "--pattern": pattern == "dots" and not images,
    }
    warnings += no_effect([name for name, given in idle.items() if given])
    output.deliver(
        lambda: calibration_json(calibration, rms, warnings),
        lambda: calibration_document(calibration, rms, warnings),
        files={out: calibration.to_json()},
    )


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--roller-radius",
    type=POSITIVE,
    metavar="MM",
    help="For an inner rotor: the radius of the rollers that it runs in.",
)
@click.option(
    "--tooth-radius",
    type=POSITIVE,
    metavar="MM",
    help="For an outer rotor: the tooth radius of a mate with round teeth.",
)
@click.option(
    "--eccentricity",
    type=POSITIVE,
    metavar="MM",
    help="For an outer rotor: the eccentricity of a trochoid mate.",
)
@click.option("--out", type=FILE, help="Write the design file, .toml.")
@click.option("--overwrite", is_flag=True, help="Let --out replace a file that exists.")
@output_options()
@reading_options
def identify(
    file: Path,
    roller_radius: float | None,
    tooth_radius: float | None,
    eccentricity: float | None,
    out: Path | None,
    overwrite: bool,
    output: Output,
    reading: Reading,
) -> None:
    """Find the sizes of an unknown rotor from its outline or image."""
    from metrology.analysis.suggestions import USUAL_WINDOW
    from metrology.outline.identify import Mate
    from reports.inspection.calibration_and_identity import identity_document, identity_json
    from rotorqc.actions.read_files.outlines import (
        explained,
        identify_file,
        idle_options,
        is_image,
        no_effect,
        open_source,
    )
    from rotorqc.design_file import plain_design_text

    check_suffix(out, ".toml")
    if out and out.exists() and not overwrite:
        raise InputError(
            f"{out}: this file exists, and its limits would be lost. Choose another name, or give "
            "--overwrite."
        )
    if tooth_radius and eccentricity:
        raise click.UsageError("--tooth-radius and --eccentricity describe two mates. Give one.")
    source, settings = open_source(file), reading.settings()
    if settings.probe_radius:
        raise click.UsageError(
            "identify takes points on the surface. Let the CMM compensate for its probe."
        )
    identified = identify_file(source, settings, roller_radius)
    identity = identified.identity
    idle = idle_options(images=is_image(source), others=not is_image(source))
    notes = [
        *identified.notes,
        *no_effect(reading.given([*idle, *LAYOUT_OPTIONS, "cmm_uncertainty"])),
    ]
    unused = roller_radius if identity.rotor == "outer" else tooth_radius or eccentricity
    if unused:
        notes.append(
            Message("the size {size:g} mm was not used, because this rotor shows it", size=unused)
        )
    written = {}
    if out:
        with explained(source):
            mate = Mate(roller_radius, tooth_radius, eccentricity)
            rotors = identity.rotor_set(mate, USUAL_WINDOW.centre)
        written[out] = plain_design_text(source.stem, rotors).encode()
    output.deliver(
        lambda: identity_json(identity, identified.unit, notes),
        lambda: identity_document(identity, identified.unit, notes, source.fingerprint()),
        files=written,
    )
