"""Which gauge a line belongs to, when one port serves several gauges.

A reading goes to one gauge or to none. If it is not clear whose it is, it becomes a fault.
"""

from collections.abc import Collection, Sequence

from gauges.comparator.indicators.replies import Reply
from metrology.message import Message


def route(
    replies: Sequence[Reply], channels: Collection[int], asked: int | None
) -> dict[int, Reply]:
    """Return what each channel is told about one line.

    `replies` are those of the line, `channels` are those that have a gauge, and `asked` is the
    channel that waits for the answer to a request.
    """
    if not replies or not channels:
        return {}
    first = replies[0]
    if first.channel is None:
        if asked is not None:
            return {asked: first}
        if first.fault or len(channels) == 1:
            return dict.fromkeys(channels, first)
        return dict.fromkeys(channels, _UNCLEAR)
    wanted = {c: reply for reply in replies for c in channels if reply.channel == c}
    if asked is not None and asked in wanted:
        return {asked: wanted[asked]}
    if len(wanted) > 1:
        return dict.fromkeys(wanted, _UNCLEAR)
    return wanted or dict.fromkeys(channels, _from_other_channel(first))


_UNCLEAR = Reply(
    None,
    fault=Message(
        "two gauges use this port, and the line does not show which one sent the reading; "
        "ask for the reading from the page"
    ),
)


def _from_other_channel(reply: Reply) -> Reply:
    if reply.fault:
        fault = Message("channel {channel}: {fault}", channel=reply.channel, fault=reply.fault)
    else:
        fault = Message(
            "channel {channel} sent a reading, but no gauge uses that channel",
            channel=reply.channel,
        )
    return Reply(reply.channel, fault=fault)
