"""Makes the manual's pictures from the product itself: python -m docs.make_images

It needs the extras `test` and `cad`, pdftoppm and Chromium.
"""

import cmath
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from docs import gauge_images
from metrology.geometry.contours import Contour, rim_radius, rotor_contour
from reports.render.rotor_svg import path
from rotorqc.design_file import load_design
from tests.synthetic.station import QUIET_BROWSER, Server

OUT = Path(__file__).parent / "images"


def contacts():
    """The seated pose, with the seat at the bottom."""
    rotors = load_design("prg22-9-10").rotors
    centre, rim = -1j * rotors.eccentricity, rim_radius(rotors)
    ring = rotor_contour(rotors, "outer").moved(-1j * cmath.rect(1, rotors.outer.half_pitch))
    points = (centre - 1j * rotors.seat_teeth.surface.point).conj()
    low, high = points[0].imag, points[2].imag
    marks = "".join(
        f'<circle cx="{p.real:.2f}" cy="{p.imag:.2f}" r="1" fill="#c1272d"/>'
        f'<text x="{p.real + (4 if p.real > 0 else -4):.2f}" '
        f'y="{p.imag + (5 if p.imag > 0 else -3):.2f}">{name}</text>'
        for name, p in zip("abcd", points, strict=True)
    )
    (OUT / "contacts.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-58 -58 132 116" width="460" '
        'font-family="sans-serif" font-size="5" text-anchor="middle">'
        '<rect x="-58" y="-58" width="132" height="116" fill="#fff"/>'
        '<g transform="scale(1,-1)" fill-rule="evenodd" stroke="#333" stroke-width=".2">'
        f'<path fill="#dde2e7" d="{path(Contour.circle(0, rim))}{path(ring)}"/>'
        f'<path fill="#b7d0ec" d="{path(rotor_contour(rotors, "inner").moved(-1j, centre))}"/></g>'
        f'<path d="M-5 {low:.2f}H64M-11 {high:.2f}H64M61 {low:.2f}V{high:.2f}" '
        'stroke="#c1272d" stroke-width=".3" fill="none"/>'
        f'<text x="66" y="3" fill="#c1272d">П</text>{marks}</svg>\n',
        "utf-8",
    )


def compact(source, name, width):
    image = Image.open(source).convert("RGB")
    image.thumbnail((width, width), Image.Resampling.LANCZOS)
    image.quantize(128).save(OUT / name, optimize=True)


def pages(demo):
    command = ["pdftoppm", "-r", "130", "-singlefile", "-png", demo / "report.pdf", demo / "page"]
    subprocess.run(command, check=True)
    compact(demo / "page.png", "report.png", 1000)
    compact(demo / "pictures" / "I-photo.annotated.png", "annotated.png", 800)


def station(demo):
    server = Server("--demo", "--least-interval", "0")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET_BROWSER
        )
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.goto(server.url + "/?gauge=Gauge 1")
        page.fill("[name=lot]", "DEMO-1")
        page.fill("[name=operator]", "QC 1")
        page.keyboard.press("Enter")
        expect(page.locator("#prompt")).to_be_visible()
        for line in ("0.000", "I-201", *["0.002", "0.003", "0.001"] * 3):
            page.fill("#line", line)
            page.keyboard.press("Enter")
        expect(page.locator("#mate")).to_be_visible(timeout=30_000)
        page.screenshot(path=demo / "page.png")
    server.stop()
    compact(demo / "page.png", "station.png", 1280)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "rotorqc", "demo", "--out", folder], check=True)
        contacts()
        pages(Path(folder))
        station(Path(folder))
        gauge_images.make()
