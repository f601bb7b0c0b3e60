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
)
