import io
import itertools
import math
import subprocess

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.path import make_path
from hypothesis import assume, given, settings
from pypdf import PdfReader
from pytest import approx
from scipy.optimize import brentq
from shapely import affinity

from gauges.drawings.package import package
from gauges.patented.frame import Frame
from gauges.patented.simulation import rocking_error, working_surfaces
from gauges.patented.working_parts import working_parts
from metrology.errors import InputError
from reports.pdf import fonts
from reports.pdf.sheets import render_sheets
from rotorqc.designs import load_design
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of, rotor_set, valid_sets
from tests.synthetic.rotors import PRG_9, PRG_15

SIZES = {f"{sizes.z1} × {k}": sizes.scaled(k) for sizes in (PRG_9, PRG_15) for k in (1, 0.5, 2)}


@pytest.fixture(scope="module", params=[*SIZES, "round-6-7", "trochoid-6-7"])
def drawn(request):
    sizes = SIZES.get(request.param)
    design = design_of(sizes.toml()) if sizes else load_design(request.param)
    packages = {rotor: package(design, rotor, "patent") for rotor in ("inner", "outer")}
    return packages, packages["inner"].dxf_files() | packages["outer"].dxf_files(), sizes


def opened(data):
    return ezdxf.read(io.StringIO(data.decode()))


def polygon(points):
    return shapely.Polygon(np.c_[points.real, points.imag])


def text_boxes(space):
    for entity in space.query("TEXT"):
        width = fonts.width(entity.plain_text(), entity.dxf.height / 0.711) * 1.1
        x, y = entity.dxf.insert.vec2 - (
            (width / 2, entity.dxf.height / 2) if entity.dxf.halign else (0, 0)
        )
        yield entity.dxf.text, shapely.box(x, y, x + width, y + entity.dxf.height)
    for dimension in space.query("DIMENSION"):
        [text] = (e for e in dimension.virtual_entities() if e.dxftype() == "MTEXT")
        half, (x, y) = fonts.width(text.text, 2.5 / 0.711) / 2, text.dxf.insert.vec2
        yield (
            text.text,
            affinity.rotate(
                shapely.box(x - half, y - 1.25, x + half, y + 1.25), text.get_rotation()
            ),
        )


def test_sheets_pass_the_audit_and_no_text_overlaps(drawn):
    for name, data in drawn[1].items():
        drawing = opened(data)
        audit = drawing.audit()
        assert not (audit.errors or audit.fixes), name
        assert drawing.units == 4
        if name.endswith(("-edm.dxf", "-rotor.dxf")):
            [contour] = drawing.modelspace()
            assert contour.closed
            continue
        assert len(drawing.modelspace().query("DIMENSION")) >= 3
        assert drawing.modelspace().query("HATCH")
        texts, boxes = zip(*text_boxes(drawing.modelspace()), strict=True)
        hits = shapely.STRtree(boxes).query(boxes, "intersects")
        assert [(texts[i], texts[j]) for i, j in hits.T if i < j] == [], name


def test_each_gauge_keeps_to_a_tenth_of_the_window(drawn):
    for made_up in drawn[0].values():
        assert made_up.budget.method <= 0.001
        assert made_up.budget.total <= 0.005


def test_gdal_reads_the_sheets(drawn, program, tmp_path):
    for name in (
        name for name in drawn[1] if any(part in name for part in ("gauge", "-1-", "master"))
    ):
        (tmp_path / name).write_bytes(drawn[1][name])
        command = [
            program("ogrinfo"),
            "--config",
            "DXF_ENCODING",
            "UTF-8",
            "-ro",
            "-al",
            "-q",
            tmp_path / name,
        ]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
        assert "LINESTRING" in result.stdout
        assert "ERROR" not in result.stderr
        assert "edm" in name or "П" in result.stdout or "Ra 0.1" in result.stdout


def circles_of(space):
    """The surfaces of a gauge's assembly sheet, as a reader of the DXF finds them."""
    for entity in space.query('LINE ARC CIRCLE[layer=="WORKING"]'):
        if entity.dxftype() == "LINE":
            yield complex(*entity.dxf.start.vec2), complex(*entity.dxf.end.vec2), None
        else:
            yield complex(*entity.dxf.center.vec2), entity.dxf.radius, entity.dxftype()


def drawn_reading(surfaces, inner, seat, far):
    """Close the drawn gauge on circles (centre, radius), given in the sheet's frame."""
    arcs = sorted(((c, r) for c, r, kind in surfaces if kind == "ARC"), key=lambda arc: arc[1])
    [(pin, pin_radius)] = [(c, r) for c, r, kind in surfaces if kind == "CIRCLE" and r != 0.4]
    base, radius = arcs[-1]
    if not inner:
        (a, ra), (b, rb) = ((c, r + arcs[0][1]) for c, r in seat)
        along = (ra**2 - rb**2 + abs(b - a) ** 2) / (2 * abs(b - a))
        pivot, lift = a + (b - a) / abs(b - a) * (along + 1j * math.sqrt(ra**2 - along**2)), 0
    elif len(arcs) == 3:
        pivot, lift = (
            seat[0][0],
            arcs[0][0].real - math.sqrt((arcs[0][1] + seat[0][1]) ** 2 - arcs[0][0].imag ** 2),
        )
    else:
        sloping = [
            (p, q)
            for p, q, kind in surfaces
            if kind is None and min(abs((p - q).real), abs((p - q).imag)) > 1e-6
        ]
        p, q = min(sloping, key=lambda ends: abs(ends[0].imag + ends[1].imag))
        pivot, lift = (
            seat[0][0],
            p.real
            - p.imag * (q - p).real / (q - p).imag
            - seat[0][1] * abs(q - p) / abs((q - p).imag),
        )

    def placed(turn):
        arms = [((c - pivot) * np.exp(1j * turn), r) for c, r in far]
        xs = [
            base.real - math.sqrt((radius + (-r if inner else r)) ** 2 - c.imag**2) - c.real
            for c, r in arms
        ]
        x = max(xs) if inner else min(xs)
        return x, min(abs(c + x - pin) - r - pin_radius for c, r in arms)

    return placed(brentq(lambda turn: placed(turn)[1], -0.01, 0.01))[0] - lift


@pytest.mark.parametrize("rotor", ["inner", "outer"])
def test_the_drawn_gauge_gives_pi_within_a_micron(drawn, rotor):
    _, files, sizes = drawn
    sizes = sizes or made.ROUND_6
    if "outer-1-tooth-gauge.dxf" in files:
        sizes, files = PRG_9, package(design_of(PRG_9.toml()), rotor, "concentric").dxf_files()
    surfaces = list(circles_of(opened(files[f"{rotor}-gauge.dxf"]).modelspace()))
    z, inner, random = sizes.z1, rotor == "inner", np.random.default_rng(0)
    turn = 1 if inner else np.exp(-1j * np.pi / (z + 1))

    def reading(part):
        each = list(zip(part.centres * turn, part.radii, strict=True))
        far = (z // 2, (z + 1) // 2) if inner else ((z + 2) // 2, (z + 1) // 2 + 1)
        return drawn_reading(surfaces, inner, each[:2], [each[n] for n in far])

    master, gain = made.made(sizes, rotor), rotor_set(sizes).gain
    for _ in range(15):
        part = made.made(sizes, rotor, random, 0.02)
        truth = made.true_pi(sizes, rotor, part)[0] - made.true_pi(sizes, rotor, master)[0]
        assert gain * (reading(part) - reading(master)) == approx(truth, abs=0.001)


def test_rocking_error_follows_the_offset_of_the_base():
    rotors = rotor_set(PRG_9)
    slope = (
        29.77 * math.sin(math.pi / 9) / math.sqrt(59.54**2 - (29.77 * math.sin(math.pi / 9)) ** 2)
    )
    expected = (65.54 - 64.63545) / math.cos(math.pi / 18) * slope * math.radians(1) * rotors.gain
    assert rocking_error(working_surfaces(rotors, "inner", "patent")[0]) == approx(
        expected, rel=0.08
    )
    assert rocking_error(working_surfaces(rotors, "inner", "concentric")[0]) < 1e-8


@settings(max_examples=15)
@given(valid_sets())
def test_no_collision_for_any_design(rotors):
    for rotor in ("inner", "outer"):
        try:
            parts = working_parts(rotors, rotor, "patent")
        except InputError:
            assume(False)
        metal = polygon(parts.loaded.contour.points(0.03))
        metal = metal if rotor == "inner" else shapely.Point(0, 0).buffer(500).difference(metal)
        head, base = polygon(parts.head.points(0.03)), polygon(parts.base.points(0.03))
        pin = shapely.Point(parts.pin[0].real, parts.pin[0].imag).buffer(parts.pin[1] / 2, 200)
        for tool in (head, base, pin):
            assert metal.distance(tool) < 2e-4
            assert not metal.intersects(tool.buffer(-5e-4))
        withdrawn = affinity.translate(head, 0, parts.travel[parts.inner])
        assert affinity.translate(metal, 0, parts.loading_shift).distance(withdrawn) > 0.05
        assert not any(
            a.intersects(b) for a, b in itertools.combinations((head | withdrawn, base, pin), 2)
        )
        for piece in Frame(parts).pieces():
            holes = [
                shapely.Point(h.at.real, h.at.imag).buffer(h.diameter / 2 + 0.1)
                for h in piece.holes
            ]
            holes += [polygon(window.points(0.3)) for window in piece.windows]
            assert all(polygon(piece.plan.points(0.3)).contains(hole) for hole in holes), piece.name
            assert not any(a.intersects(b) for a, b in itertools.combinations(holes, 2)), piece.name


def test_a_gauge_that_cannot_hold_its_budget_is_refused_whole(run, write, tmp_path):
    design = write("tight.toml", PRG_9.toml(window=(0.04, 0.05)))
    assert "tenth of the gap window" in run.refusal("gauge", design, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_dimensions_are_true_and_users_text_stays_text():
    made_up = package(design_of(PRG_9.toml().replace("Made 9", "Ротор %%d ^J")), "inner", "patent")
    files = made_up.dxf_files()
    space = opened(files["inner-gauge.dxf"]).modelspace()
    assert [d.get_measurement() for d in space.query("DIMENSION")][:2] == approx([40.331739, 65.54])
    assert "Ротор % %d ^J" in [text.plain_text() for text in space.query("TEXT")]
    [prism] = opened(files["inner-1-prism-edm.dxf"]).modelspace()
    assert shapely.Polygon([p.vec2 for p in make_path(prism).flattening(0.01)]).is_valid
    pages = PdfReader(io.BytesIO(render_sheets(made_up.sheets))).pages
    assert "П = 65.7400" in pages[-1].extract_text()
    assert float(pages[1].mediabox.width) == approx(420 / 25.4 * 72)
