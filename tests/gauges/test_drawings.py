import io
import math
import re
import subprocess
from dataclasses import replace
from functools import cache

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.path import make_path
from pypdf import PdfReader
from pytest import approx
from scipy.optimize import brentq, fsolve
from shapely import affinity

from gauges.patented.layout import Layout
from reports.document.language import Translator
from reports.render.pdf import fonts
from reports.toolroom.drawings.package import drawing_number, package
from reports.toolroom.drawings.to_pdf import render_sheets
from rotorqc.design_file import load_design
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of, rotor_set
from tests.synthetic.rotors import PRG_9, PRG_15

ROUND = {"9/10": PRG_9, "half of 15/16": PRG_15.scaled(0.5)}
LANGUAGES = {"9/10": "en", "half of 15/16": "en", "trochoid-6-7": "uk"}
each_rotor = pytest.mark.parametrize("rotor", ["inner", "outer"])
each_design = pytest.mark.parametrize("name", LANGUAGES)


@cache
def drawn(name, rotor):
    text = ROUND[name].toml().replace("Made", "Ротор %%d ^J") if name in ROUND else None
    design, language = design_of(text) if text else load_design(name), LANGUAGES[name]
    return package(design, rotor, "patent", Translator(language).say, language)


@cache
def files(name, rotor):
    return drawn(name, rotor).dxf_files()


@cache
def space_of(name, rotor, file):
    return opened(files(name, rotor)[file]).modelspace()


def words(space):
    return " ".join(text.plain_text() for text in space.query("TEXT"))


def opened(data):
    return ezdxf.read(io.StringIO(data.decode()))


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


@each_design
@each_rotor
def test_no_text_overlaps_another_or_leaves_the_frame(name, rotor):
    for sheet in drawn(name, rotor).sheets:
        space, (low, high) = sheet.drawing.space, sheet.drawing.extent()
        assert len(space.query("DIMENSION")) >= 3, sheet.name
        texts, boxes = zip(*text_boxes(space), strict=True)
        hits = shapely.STRtree(boxes).query(boxes, "intersects")
        assert [(texts[i], texts[j]) for i, j in hits.T if i < j] == [], sheet.name
        frame = shapely.box(low.real + 20, low.imag + 10, high.real - 10, high.imag - 10)
        assert [t for t, box in zip(texts, boxes, strict=True) if not frame.contains(box)] == []
        assert round((high - low).real) in (420, 594, 841), sheet.name


@each_rotor
def test_the_released_files_are_there_and_pass_the_audit(rotor):
    head, base = ("prism", "concave-base") if rotor == "inner" else ("half-cylinder", "convex-base")
    released = ["gauge", f"1-{head}", f"1-{head}-edm", f"2-{base}", f"2-{base}-edm", "3-plate"]
    released += ["4-guide", "5-slide", "6-spring-stop", "7-indicator-clamp", "master", "rotor"]
    assert {f"{rotor}-{name}.dxf" for name in released} <= files("9/10", rotor).keys()
    for file in files("9/10", rotor):
        drawing = space_of("9/10", rotor, file).doc
        audit = drawing.audit()
        assert (audit.errors, audit.fixes, drawing.units) == ([], [], 4), file


def test_gdal_reads_the_sheets(program, write):
    for name, file, text in (
        ("9/10", "inner-gauge.dxf", "П = П of the master"),
        ("trochoid-6-7", "inner-1-prism.dxf", "Призма"),
    ):
        options = ["--config", "DXF_ENCODING", "UTF-8", "-ro", "-al", "-q"]
        command = [program("ogrinfo"), *options, write(file, files(name, "inner")[file])]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
        assert "LINESTRING" in result.stdout
        assert "ERROR" not in result.stderr
        assert text in result.stdout


@each_design
@each_rotor
def test_every_item_has_a_balloon(name, rotor):
    space = drawn(name, rotor).sheets[0].drawing.space
    numbers = [text.dxf.text for text in space.query("TEXT[height==3.0]") if text.dxf.halign]
    assert sorted(map(int, numbers)) == list(
        range(1, len(drawn(name, rotor).mechanism.items()) + 1)
    )


@each_rotor
def test_ukrainian_sheets_have_no_english_sentence(rotor):
    for sheet in drawn("trochoid-6-7", rotor).sheets:
        text = words(sheet.drawing.space).replace("Trochoid", "")
        assert re.findall(r"[A-Za-z]{3,} [a-z]{2,}\b", text) == [], sheet.name


@each_rotor
def test_the_printed_budget_adds_up_from_the_printed_tolerances(rotor):
    gauge = drawn("9/10", rotor)
    _, *rows, total = gauge.sheets[0].tables[1].rows
    errors = []
    for _, tolerance, factor, error in rows:
        if tolerance:
            size = float(re.search(r"[\d.]+", tolerance)[0]) * (1 if "'" in tolerance else 1000)
            assert size * float(factor) == approx(float(error), abs=0.011)
        errors.append(float(error))
    assert sum(errors) == approx(float(total[-1]), abs=0.03)
    assert float(total[-1]) <= 2.5
    printed = {str(row[0]): row[1] for row in rows}
    on_sheet = {sheet.name.split("-")[1]: words(sheet.drawing.space) for sheet in gauge.sheets}
    assert printed["Form of the faces of item 1"] in on_sheet["1"]
    assert printed["Form of the base, and of the master at c and d"] in on_sheet["2"]
    assert printed["Squareness of the master and of any test piece"] in on_sheet["master"]
    assert printed["Flatness of the rests"] in on_sheet["3"].split()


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


@pytest.mark.parametrize("name", ROUND)
@each_rotor
def test_the_drawn_gauge_gives_pi_within_a_micron(name, rotor):
    sizes, surfaces = ROUND[name], list(circles_of(space_of(name, rotor, f"{rotor}-gauge.dxf")))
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


def closed(points, circles):
    """The slide's travel when a cloud of points touches a and b (which slide), c, and any pin.

    Each is a circle's centre and radius, and a place near which it touches. Without a pin the
    points are not turned.
    """
    near = [points[np.abs(points - at) < np.abs(points - at).min() + 2.5] for *_, at in circles]

    def gaps(state):
        x, y, turn, travel = state
        found = []
        for n, ((centre, radius, _), some) in enumerate(zip(circles, near, strict=True)):
            moved = some * np.exp(1j * turn) + complex(x - travel * (n < 2), y)
            outside = np.abs(moved - centre) - radius
            found.append(outside.min() if np.abs(some - centre).mean() > radius else -outside.max())
        return [*found, turn][:4]

    state = (
        fsolve(lambda shifted: gaps(shifted - 1), np.ones(4), epsfcn=1e-9, full_output=True)[0] - 1
    )
    assert np.abs(gaps(state)).max() < 1e-6
    return state[3]


def trochoid_gauge(rotor):
    """The faces, the base and the pin on the trochoid's own assembly sheet."""
    space = space_of("trochoid-6-7", rotor, f"{rotor}-gauge.dxf")
    arcs = [
        (
            complex(*arc.dxf.center.vec2),
            arc.dxf.radius,
            complex(*((arc.start_point + arc.end_point) / 2).vec2),
        )
        for arc in space.query('ARC[layer=="WORKING"]')
    ]
    [pin] = [(c, r, c) for c, r, kind in circles_of(space) if kind == "CIRCLE" and r != 0.4]
    *faces, (centre, radius, _) = sorted(arcs, key=lambda arc: -arc[2].real)
    return [*faces, (centre, radius, centre - radius), pin]


def rollers(pitch, radius):
    centres = pitch * np.exp(1j * np.pi * np.array([-1, 1, 7]) / 7)
    return [(centre, radius, centre) for centre in centres]


def trochoid(e, pitch, offset):
    """Tooth 1 is on +X."""
    return made.trochoid(6, e, pitch, 8 + offset, 120_000) * np.exp(1j * np.pi / 6)


def test_the_drawn_trochoid_gauge_gives_pi_of_an_inner_rotor():
    gauge = trochoid_gauge("inner")
    [outline] = space_of("trochoid-6-7", "inner", "inner-gauge.dxf").query("LWPOLYLINE")
    middle = np.mean([x for x, _ in outline.get_points("xy")])

    def reading_and_truth(*sizes):
        points = trochoid(*sizes)
        return np.array([closed(points + middle, gauge), closed(points + 3, rollers(36, 8))])

    master = reading_and_truth(3, 36, 0.017)
    for sizes in ((3, 36, 0.035), (3, 36.02, 0.017), (3.015, 36, 0.005), (2.99, 35.99, 0.02)):
        reading, truth = reading_and_truth(*sizes) - master
        assert abs(truth) > 0.02
        assert reading == approx(truth, abs=0.0003)


def test_the_drawn_trochoid_gauge_gives_pi_of_an_outer_rotor():
    gauge, ideal = trochoid_gauge("outer"), trochoid(3, 36, 0) + 3
    [rim] = space_of("trochoid-6-7", "outer", "outer-gauge.dxf").query('CIRCLE[layer=="ROTOR"]')
    circle = np.exp(2j * np.pi * np.arange(20_000) / 20_000)

    def reading_and_truth(pitch, roller):
        three = rollers(pitch, roller)
        points = np.concatenate([c + r * circle for c, r, _ in three]) + rim.dxf.center.x
        return np.array([closed(points, gauge), -closed(ideal, three)])

    master = reading_and_truth(36, 8)
    for sizes in ((36.02, 8), (35.98, 8), (36, 8.02), (36.01, 7.99)):
        reading, truth = reading_and_truth(*sizes) - master
        assert abs(truth) > 0.02
        assert reading == approx(truth, abs=0.0003)


def test_dimensions_are_true_and_users_text_stays_text():
    space = space_of("9/10", "inner", "inner-gauge.dxf")
    assert [d.get_measurement() for d in space.query("DIMENSION")][:2] == approx([40.331739, 65.54])
    assert "Ротор % %d ^J 9" in [text.plain_text() for text in space.query("TEXT")]
    enlarged = space_of("9/10", "inner", "inner-2-concave-base.dxf")
    assert "5:1" in words(enlarged)
    assert {"R65.54", "40", "9.5"} <= {text.split(" ±")[0] for text, _ in text_boxes(enlarged)}
    [page] = PdfReader(io.BytesIO(render_sheets(drawn("9/10", "inner").sheets[-1:]))).pages
    assert "П = 65.7400" in page.extract_text()
    assert float(page.mediabox.width) == approx(420 / 25.4 * 72)


@each_rotor
def test_an_edm_file_has_one_closed_outline_with_its_holes_inside(rotor):
    for file in (file for file in files("9/10", rotor) if file.endswith("-edm.dxf")):
        shapes = {"WORKING": [], "HOLES": [], "DRILLED": []}
        for entity in space_of("9/10", rotor, file):
            path = make_path(entity)
            assert path.is_closed
            shapes[entity.dxf.layer].append(
                shapely.Polygon([p.vec2 for p in path.flattening(0.01)])
            )
        [outline] = shapes["WORKING"]
        assert outline.is_valid
        assert (len(shapes["HOLES"]), len(shapes["DRILLED"])) == (2, 1 if "-1-" in file else 2)
        assert all(outline.contains(hole.buffer(1)) for hole in shapes["HOLES"] + shapes["DRILLED"])


def test_the_drawing_number_is_unique_to_the_design_and_the_base():
    design = design_of(PRG_9.toml())
    resized = replace(design, rotors=design.rotors.resized("outer.roller_radius", 1e-4))
    designs = (design, resized, replace(design, width=20), replace(design, name="Other"))
    numbers = [
        drawing_number(one, rotor, base)
        for one in designs
        for rotor in ("inner", "outer")
        for base in ("patent", "concentric")
    ]
    assert len(set(numbers)) == 16
    assert (
        drawing_number(design_of(PRG_9.toml(window=(0.01, 0.09))), "inner", "patent") == numbers[0]
    )


@pytest.mark.parametrize(("name", "patent"), [("round-6-7", True), ("prg22-9-10", False)])
def test_a_concentric_base_is_the_patents_where_the_radii_are_equal(name, patent):
    """With an even number of teeth, De − r1 and 2 R1 + r1 are the same."""
    assert Layout.of(load_design(name), "inner", "concentric").has_patent_base == patent


@each_rotor
def test_the_drawings_own_outline_measures_nominal(run, write, rotor):
    drawing = write("a.dxf", files("trochoid-6-7", rotor)[f"{rotor}-rotor.dxf"])
    nominal = run.json("design", "trochoid-6-7")[f"pi_{rotor}"]
    [part] = run.json("inspect", "trochoid-6-7", drawing)["parts"]
    assert part["pi"] == approx([nominal] * len(part["pi"]), abs=1e-4)
