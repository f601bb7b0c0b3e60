"""The certificate of a setting master."""

import math

from metrology.design import RotorDesign
from metrology.measurement.verdict import VERDICT_WORDS
from metrology.message import Message
from metrology.outline.master import CertifiedMaster, Check
from reports.document.content import (
    QC_SIGNATURES,
    VERDICT_COLOURS,
    Banner,
    Document,
    Facts,
    Heading,
    Result,
    Table,
    Text,
    mm,
    um,
)
from reports.document.language import ROTOR_WORDS

_CONCLUSIONS = {
    "accept": Message("The master meets its drawing in taper and profile."),
    "uncertain": Message("The scan does not prove that the master meets its drawing."),
    "reject": Message("The master does not meet its drawing."),
}
_NOT_COVERED = Message(
    "The scan is taken to be at 20 °C. It does not show the squareness of each single face, or the "
    "fine form at c and d. The gauge's acceptance sheet asks for both."
)


def _row(name: str, check: Check) -> list[str]:
    figures = (check.value, check.uncertainty, check.limit)
    return [name, *map(um, figures), VERDICT_WORDS[check.verdict]]


def certificate(design: RotorDesign, master: CertifiedMaster, definition: str) -> Result:
    """П at three heights, the checks, and the lines for the design file."""
    measurement, pi = master.measurement, master.master_pi
    uncertainty = math.ceil(measurement.uncertainty * 1e5 - 1e-6) / 1e5
    causes = [cause for cause in (measurement.damage, measurement.hold_reason) if cause]
    notes = [*measurement.notes, _NOT_COVERED]
    document = Document(Message("Master certificate"), f"{measurement.serial} · {design.name}")
    document.add(Banner(_CONCLUSIONS[master.verdict], VERDICT_COLOURS[master.verdict]))
    document.add(*map(Text, causes))
    facts: list[tuple[str, str]] = [(Message("Rotor"), ROTOR_WORDS[measurement.rotor])]
    facts += [
        (Message("П at Z = {z:g}", z=round(z, 2)), mm(value, 5))
        for z, value in zip(master.heights, master.pi_by_height, strict=True)
    ]
    facts += [(Message("Uncertainty U"), mm(uncertainty, 5)), (Message("Definition"), definition)]
    header = [Message("What to check"), Message("µm"), "U", Message("Limit"), Message("Verdict")]
    checks = [
        _row(Message("Range of П over the heights"), master.taper),
        _row(Message("Largest deviation of the profile"), master.profile),
    ]
    document.add(Facts(facts), Table(header, checks, "lrrrl"))
    if pi is not None:
        table = f"[gauge.{measurement.rotor}]"
        document.add(
            Heading(Message("For {table} in the design file, in mm", table=table)),
            Text(f"master_pi = {pi:.5f}"),
            Text(f"master_uncertainty = {uncertainty:.5f}"),
        )
        if master.verdict != "accept":
            unproved = Message("The gauge's error budget holds only for a master that is accepted.")
            document.add(Text(unproved))
    document.add(Heading(Message("Notes")), *map(Text, notes), QC_SIGNATURES)
    keys = {
        "serial": measurement.serial,
        "rotor": measurement.rotor,
        "master_pi": pi,
        "master_uncertainty": uncertainty,
        "heights": list(master.heights),
        "pi": list(master.pi_by_height),
        "taper": master.taper.value,
        "profile_deviation": master.profile.value,
        "verdict": master.verdict,
        "notes": [*causes, *notes],
    }
    return Result(keys, document)
