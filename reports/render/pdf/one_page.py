"""Makes the content of a certificate a little smaller where it would need a second page."""

from math import inf

from reportlab.platypus import CondPageBreak, Flowable, Frame

_LEAST_SCALE = 0.7  # smaller print is hard to read, and a second page is then better


class _Scaled(Flowable):
    def __init__(self, story: list[Flowable], width: float, height: float, scale: float) -> None:
        super().__init__()
        self.story, self.scale = story, scale
        self.width, self.height = width, height * scale

    def draw(self) -> None:
        self.canv.translate(self.width * (1 - self.scale) / 2, 0)
        self.canv.scale(self.scale, self.scale)
        frame = Frame(0, 0, self.width, self.height / self.scale, 0, 0, 0, 0)
        for flowable in self.story:
            if not frame.add(flowable, self.canv):
                raise RuntimeError("the page is too short for the height that was measured")


def on_one_page(story: list[Flowable], width: float, height: float) -> list[Flowable]:
    """The story, scaled down as a whole if that is needed and enough. Sizes are in points."""
    content = [flowable for flowable in story if not isinstance(flowable, CondPageBreak)]
    needed = 1 + sum(
        flowable.wrap(width, inf)[1] + flowable.getSpaceBefore() + flowable.getSpaceAfter()
        for flowable in content
    )
    if needed <= height:
        return content
    scale = height / needed
    return [_Scaled(content, width, needed, scale)] if scale >= _LEAST_SCALE else story
