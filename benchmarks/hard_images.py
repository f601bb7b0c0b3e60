"""Good and bad rotors of several designs in hard images, each judged against its master."""

from collections import Counter

from gauges.camera.calibration import Calibration
from gauges.camera.masters import with_masters
from gauges.files.source import Source
from metrology.errors import InputError
from metrology.measurement.verdict import judge
from rotorqc.actions.read_files.outlines import measure_outline_file
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic.hard_images import BENCHES, FAULTS, case, master_image
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import worst_error

SEEDS = range(2000, 2660)  # no limit in the product was chosen on these


def cameras():
    """For each bench, its design and its calibration."""
    made = {}
    for bench in BENCHES:
        design, scale = design_of(bench.toml()), Calibration.of_pixel_size(bench.pixel, 2e-5)
        made[bench] = design, with_masters(scale, design, [Source("m", master_image(bench))])[0]
    return made


def outcomes(one, design, calibration):
    """What is to be counted of one image."""
    quality = "bad" if one.bad else "good"
    source, settings = Source("a.png", one.data), Settings(calibration=calibration)
    try:
        measurement = measure_outline_file(design, source, settings)[0]
    except InputError:
        return [quality, "refused"]
    verdict = judge(design, measurement).verdict
    counted = [quality, f"{quality} {'scrapped' if verdict in ('reject', 'rework') else verdict}"]
    if one.fault != "damage":  # the true П of a damaged rotor is not known here
        covered = worst_error(measurement.pi, one.pi) <= measurement.uncertainty
        counted += ["judged", "covered" if covered else "missed"]
    return counted


def suite(_):
    rigs, counts = cameras(), {fault: Counter() for fault in FAULTS}
    for one in map(case, SEEDS):
        counts[one.fault].update(outcomes(one, *rigs[one.bench]))
    for fault, n in counts.items():
        yield (
            f"{fault}: {n['good']} good and {n['bad']} bad rotors",
            f"{n['good accept']} good accepted, {n['refused']} images refused, "
            f"U missed {n['missed']} of {n['judged']}",
            None,
        )
    total, clean = sum(counts.values(), Counter()), counts["clean"]
    accepted, covered = clean["good accept"] / clean["good"], total["covered"] / total["judged"]
    yield (
        f"{len(SEEDS)} hard images: bad rotors accepted (none)",
        f"{total['bad accept']} of {total['bad']}",
        total["bad accept"] == 0,
    )
    yield "good rotors in clean images accepted (95 % or more)", f"{accepted:.1%}", accepted >= 0.95
    yield "U covers every position (95 % or more)", f"{covered:.1%}", covered >= 0.95
    yield (
        "good rotors rejected or sent to rework",
        f"{total['good scrapped']} of {total['good']}",
        None,
    )
