"""The notes of the assembly sheet."""

from gauges.patented.budget import INDICATOR_OFFSET, LAND_HEIGHT_TOLERANCE
from gauges.patented.layout import FRICTION, Layout
from gauges.patented.mechanism import Mechanism
from gauges.patented.shortfalls import shortfalls
from gauges.patented.surfaces import FLAT
from metrology.message import Message
from reports.toolroom.drawings.faces import tolerance_text


def assembly_notes(mechanism: Mechanism) -> list[str]:
    """What the gauge is, how to assemble it, and what its budget means."""
    layout = mechanism.layout
    return [
        *shortfalls(layout),
        *_origin(layout),
        Message(
            "The rotor is shown in phantom, at position 1. П = П of the master + {gain:.5f} × "
            "reading. The nominal П is {pi:.4f}.",
            gain=layout.rotors.gain,
            pi=layout.rotors.nominal_pi(layout.rotor),
        ),
        Message(
            "The slide moves {left:g} to the left and {right:g} to the right. The spring is sized "
            "for a steel rotor {width:g} wide, of {mass:.2f} kg, with a friction of {friction:g}.",
            left=-layout.travel[0],
            right=layout.travel[1],
            width=layout.heights.rotor_width,
            mass=layout.rotor_mass,
            friction=FRICTION,
        ),
        *_steps(layout),
        Message(
            "The budget adds worst cases for rigid parts, zeroed on the master. A factor is µm of "
            "П for each µm, or for each minute of angle. The lean of a land cancels, because the "
            "master and the rotor touch the same edge of it. The master's certificate, the "
            "indicator, temperature and scatter are stated in the design file."
        ),
        Message("Fill in {name} before the gauge is used.", name=f"{layout.rotor}-acceptance.pdf"),
    ]


def _origin(layout: Layout) -> list[str]:
    surfaces = layout.working.surfaces
    patents: list[str] = [
        Message(
            "From Ukrainian utility models 122059, 131510 and 131511: a head on a sprung slide, a "
            "fixed cylindrical base, an indicator, and zeroing on a master."
        )
    ]
    has_patent_head = surfaces.patent_applies and (
        surfaces.face_radius == FLAT or surfaces.faces_are_one_arc
    )
    if has_patent_head:
        patents.append(Message("The angle or radius of item 1 is the patent's."))
    else:
        patents.append(Message("The round faces of item 1 are not the patent's."))
    if layout.has_patent_base:
        patents.append(Message("The radius of item 2 is the patent's."))
    else:
        patents.append(
            Message("Item 2 is concentric with the seat. Its radius is not the patent's.")
        )
    return [
        Message("{first} {second} {third}", first=patents[0], second=patents[1], third=patents[2]),
        Message(
            "Added by rotorqc: the stop pin, the lands and lead-ins, the adjuster, the rail, the "
            "anvil, the latch, the grooved rests, the riser, and all tolerances."
        ),
    ]


def _steps(layout: Layout) -> list[str]:
    budget, pin = layout.budget, complex(layout.centres[4])
    apex = float(layout.centres[2].real) - layout.working.surfaces.base_radius
    steps: list[str] = [
        Message(
            "Screw the rail to the guide, on its centre line within 0.02. Fix items 1 and 8 to "
            "the slide. Screw the slide to the carriage, with the head's foot on that line within "
            "0.02, and turned so that the faces of item 1 keep their tolerances in the budget. "
            "The axis is the line of travel through the middle of a and b."
        ),
        Message(
            "Fit the spring and the handle, and lock their threads. Open the slide, and lower the "
            "plate over the head. The middle of each land must be {height:g} ±{tolerance:g} above "
            "the rests. Set the indicator's axis within {offset:g} of that height and of the axis.",
            height=layout.heights.main,
            tolerance=LAND_HEIGHT_TOLERANCE,
            offset=INDICATOR_OFFSET,
        ),
        Message(
            "Fit the base. With its two adjusting screws, bring the centre of its radius to the "
            "axis within {alignment}. Measure the base and the axis on a CMM. Then finish the "
            "hole of the stop pin at {x:.3f} along the axis from the base's face, and at Y = "
            "{y:.3f}, both {pin}.",
            alignment=tolerance_text(budget, "alignment"),
            x=pin.real - apex,
            y=pin.imag,
            pin=tolerance_text(budget, "stop pin"),
        ),
    ]
    if "balance" in budget.features:
        steps.append(
            Message(
                "Read the test piece at its mark: only c touches. Turn it over and read it again: "
                "only d touches. Adjust the base until the readings agree within {limit:g}. "
                "Tighten the base, and repeat the test.",
                limit=budget.tolerance("balance"),
            )
        )
    steps.append(
        Message(
            "Load the master. Clamp the indicator with its plunger pressed in by 2, and zero it."
        )
    )
    return steps
