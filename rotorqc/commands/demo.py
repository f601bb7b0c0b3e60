"""`rotorqc demo`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rotorqc.commands.options import FILE, Output, language_option
from rotorqc.commands.reading import finish

if TYPE_CHECKING:
    from gauges.camera.calibration import Calibration
    from metrology.design import RotorDesign


def _camera(design: "RotorDesign") -> "Calibration":
    """A calibration on the example masters, which are nominal rotors. A real master's П comes from
    its certificate."""
    from dataclasses import replace

    import samples
    from gauges.camera.calibration import Calibration
    from gauges.camera.masters import with_masters
    from gauges.files.source import read_source

    inner = replace(design.inner.gauge, master_pi=design.master_pi("inner"))
    outer = replace(design.outer.gauge, master_pi=design.master_pi("outer"))
    design = replace(
        design, inner=replace(design.inner, gauge=inner), outer=replace(design.outer, gauge=outer)
    )
    masters = sorted((samples.FOLDER / "images" / "masters").glob("*.png"))
    scale = Calibration.of_pixel_size(0.05, scale_uncertainty=2e-5)
    return with_masters(scale, design, list(map(read_source, masters)))[0]


@click.command()
@click.option("--out", type=FILE, default="demo", show_default=True, metavar="DIR")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@language_option
def demo(out: Path, as_json: bool, language: str) -> None:
    """Do the whole job on the bundled samples, which are example data."""
    import samples
    from gauges.files.source import Source
    from metrology.history.certificate import certify
    from metrology.message import Message
    from reports.document.content import Document, Facts
    from reports.inspection.certificate import certificate_document
    from reports.inspection.lot import lot_report
    from reports.planning.pick_list import pick_list, spreadsheets
    from reports.render.pdf.document import render
    from reports.toolroom.gauge import gauge_files
    from rotorqc.actions.plan_pairs import plan_pairs
    from rotorqc.actions.read_files.lot import read_lot
    from rotorqc.actions.read_files.settings import Settings
    from rotorqc.actions.reroll import reroll
    from rotorqc.design_file import design_source, load_design, parse_design

    source = design_source("prg22-9-10")
    design = parse_design(source)
    inputs = [
        samples.FOLDER / "readings" / "lot.csv",
        *sorted((samples.FOLDER / "images").glob("*.png")),
    ]
    camera = _camera(design)
    sources = [Source(path.name, path.read_bytes()) for path in inputs]
    pictures: dict[str, bytes] = {}
    lot = read_lot(design, sources, Settings(calibration=camera, pictures=pictures))
    lot.notes.append(Message("These are example data, for demonstration."))
    finish(lot)
    plan = plan_pairs(lot)
    pair = plan.matching.pairs[0]
    documents = {
        "report.pdf": lot_report(lot),
        "pick-list.pdf": pick_list(plan),
        "rotor-certificate.pdf": certificate_document(certify(lot, [pair.inner.serial])),
        "pair-certificate.pdf": certificate_document(
            certify(lot, [pair.inner.serial, pair.outer.serial])
        ),
    }
    rough_design, rough_lot = (
        samples.FOLDER / "rough" / name for name in ("design.toml", "lot.csv")
    )
    rough = plan_pairs(
        read_lot(
            load_design(rough_design), [Source("rough.csv", rough_lot.read_bytes())], Settings()
        )
    )
    documents["rough-pick-list.pdf"] = pick_list(rough)
    documents["rough-reroller.pdf"] = reroll(
        rough.lot, [one.ring.serial for one in rough.rerollings]
    ).document
    files = {out / name: render(document, language) for name, document in documents.items()}
    for suffix in (".csv", ".xlsx"):
        files |= {
            out / f"pick-list{tail}{suffix}": data
            for tail, data in spreadsheets(plan, suffix).items()
        }
    files |= {
        out / "gauges" / name: data
        for name, data in gauge_files(design, "patent", language).items()
    }
    files |= {out / "pictures" / name: pictures[name] for name in sorted(pictures)}
    files |= {out / "inputs" / one.name: one.data for one in sources}
    files[out / "inputs" / "by-hand.csv"] = (
        samples.FOLDER / "readings" / "by-hand.csv"
    ).read_bytes()
    files[out / "inputs" / "rough.toml"] = rough_design.read_bytes()
    files[out / "inputs" / "rough.csv"] = rough_lot.read_bytes()
    files[out / "inputs" / "camera.json"] = camera.to_json()
    files[out / "inputs" / "design.toml"] = source.data
    counts = {
        "rotors": len(lot.parts),
        "accepted": sum(p.usable for p in lot.parts),
        "pairs": len(plan.matching.pairs),
    }
    facts = [
        ("Result", "{rotors} rotors, {accepted} accepted, {pairs} pairs".format(**counts)),
        ("Quality report", str(out / "report.pdf")),
        ("Pick list", f"{out / 'pick-list.pdf'}, .xlsx and .csv"),
        ("Advice for a rough lot", str(out / "rough-pick-list.pdf")),
        ("Gauge drawings", str(out / "gauges")),
        ("Annotated images", str(out / "pictures")),
        ("Try next", f"rotorqc inspect prg22-9-10 {out / 'inputs' / 'lot.csv'}"),
        ("", "rotorqc station --demo"),
    ]
    summary = Document("Demo, on example data", design.name, [Facts(facts)])
    Output(as_json).deliver(
        lambda: counts | {"files": list(map(str, files))}, lambda: summary, files=files
    )
