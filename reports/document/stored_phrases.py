"""Phrases that only earlier releases wrote. Stored records hold them, so they stay translated."""

from metrology.message import Message

STORED_PHRASES = (
    Message(
        "the image is saturated: the bright side of the edge is clipped, which moves the edge. "
        "Shorten the exposure until the backlight is under 90 % of white."
    ),
    Message(
        "the edges are lopsided, as under a wrong gamma or clipped levels: check --gamma and the "
        "exposure"
    ),
    Message(
        "a speck at a contact was taken as dirt, on teeth {teeth}; see that it is no burr",
        teeth="1",
    ),
    Message(
        "measured with a master П of {then:.4f}, which is now given as {now:.4f}; the "
        "guard band holds the difference until the rotor is imported or measured again",
        then=0,
        now=0,
    ),
    Message(
        "The gap after a change of rollers is calculated from the geometry, and has not been tried "
        "on hardware. The guard band takes the rollers' diameters as exact."
    ),
)
