"""Whether an image was read with the right gamma, and what a wrong one would do to its edges.

A wrong gamma moves an edge by up to 0.6 of its blur. The skew alone does not always show it: at
some contrasts it has none. So other responses are tried on the mean profile of the edge. They are
judged by the skew and the tail, and against a master also by the ratio of bright to dark.
"""

import math
from dataclasses import dataclass

import numpy as np

from gauges.camera.calibration import EdgeShape, MasterView
from gauges.camera.edge_check import NO_SHIFT, asymmetry_noise
from gauges.camera.edge_shape import BLACK, EdgeSamples
from gauges.camera.response import Response, power, srgb
from metrology.message import Message
from metrology.outline.findings import EdgeShift

_TOLD_APART = 12.0  # a difference of χ², for two figures, that chance gives once in 400 times
_GOOD_FIT = 16.0  # χ²
_GAMMAS = np.geomspace(0.6, 3.0, 15).tolist()  # those tried where the levels do not tell
_SAME_CONTRAST = 0.04  # of ln(bright/dark), and so also of the gamma
_LIKELY_CONTRAST = math.log(100)  # stray light keeps a real backlit image below this
_SAME_BLUR = 0.12
_KURTOSIS_FLOOR = 0.02
_LEAST_SHIFT = 0.02  # px: an assumed gamma is never taken as exact
_AFTER_CORRECTION = 0.04  # px: how far an edge may still be off when its gamma was corrected

_AS_SRGB = Response(
    srgb, Message("read as sRGB, under which its edges and levels match the master's")
)
_WRONG = Message(
    "the gamma may be wrong: another one explains the edges as well, or better. State it with "
    "--gamma"
)
_AGREES = Message("the gamma is assumed, and the edges agree with it")
_OTHER_LEVELS = Message(
    "the levels are not like the master's, as under another gamma or clipped levels. Use the "
    "camera settings and the light of the master"
)


def _with_gamma(gamma: float) -> Response:
    note = Message(
        "read with gamma {gamma:.2f}, under which its edges and levels match the master's",
        gamma=gamma,
    )
    return Response(power(gamma), note)


@dataclass(frozen=True)
class _Trial:
    """Under `response` the edge moves by `move` pixels. `misfit` is the χ² of its asymmetry."""

    response: Response
    move: float
    misfit: float
    blur: float
    kurtosis: float
    contrast: tuple[float, float]  # the least and the most that ln(bright/dark) may be


class GammaCheck:
    """Other responses than an image's own, tried on its edges."""

    def __init__(
        self, samples: EdgeSamples, shape: EdgeShape, response: Response, master: MasterView | None
    ) -> None:
        self._profile = samples.mean_profile()
        self._shape = shape
        self._master = master
        self._own_fit = self._profile.fit(response.curve)
        self._own = self._tried(response)
        self._like_master = self._with_levels_of(master) if master else []

    def _tried(self, response: Response) -> _Trial:
        fit, own, shape = self._profile.fit(response.curve), self._own_fit, self._shape
        edge = self._master.edge if self._master else None
        skew = shape.skew + fit.skew - own.skew - (edge.skew if edge else 0)
        tail = shape.tail + fit.tail - own.tail - (edge.tail if edge else 0)
        skew_noise, tail_noise = asymmetry_noise(shape, edge)
        return _Trial(
            response,
            move=fit.middle - own.middle,
            misfit=(skew / skew_noise) ** 2 + (tail / tail_noise) ** 2,
            blur=shape.blur * fit.blur / own.blur,
            kurtosis=shape.kurtosis + fit.kurtosis - own.kurtosis,
            contrast=self._profile.contrast(response.curve),
        )

    def _with_levels_of(self, master: MasterView) -> list[_Trial]:
        """The responses that would give the master's contrast; none if the image's own does."""
        low, high = master.contrast
        if self._own.contrast[0] <= high and low <= self._own.contrast[1]:
            return []
        stored = self._profile.contrast(power(1))
        # Where a dark level is zero, the contrast has a lower bound alone.
        bounds = 2 if max(high, stored[1]) < BLACK else 1
        gamma = sum(master.contrast[:bounds]) / max(sum(stored[:bounds]), 1e-3)
        usual = [
            trial
            for trial in map(self._tried, (_with_gamma(1), _AS_SRGB, _with_gamma(master.gamma)))
            if trial.contrast[0] <= high * (1 + _SAME_CONTRAST)
            and low * (1 - _SAME_CONTRAST) <= trial.contrast[1]
        ]
        return [*usual, self._tried(_with_gamma(float(np.clip(gamma, 0.3, 4))))]

    def _focus_misfit(self, trial: _Trial, master: EdgeShape) -> float:
        """The χ² of the kurtosis. It tells of the gamma only while the focus is the master's."""
        noise = math.hypot(self._shape.kurtosis_noise, master.kurtosis_noise, _KURTOSIS_FLOOR)
        return ((trial.kurtosis - master.kurtosis) / noise) ** 2

    def _rivals_by_level(self, master: EdgeShape) -> list[_Trial]:
        """The responses with the master's levels that the edges do not rule out."""
        own = self._own
        if own.misfit > _GOOD_FIT:
            return self._like_master
        same_focus = abs(own.blur / master.blur - 1) < _SAME_BLUR / 4

        def misfit(trial: _Trial) -> float:
            return trial.misfit + (self._focus_misfit(trial, master) if same_focus else 0)

        return [trial for trial in self._like_master if misfit(trial) < misfit(own) + _TOLD_APART]

    def correction(self) -> tuple[Response, EdgeShift] | None:
        """The response that clearly makes the edges and the levels the master's, and what is left.

        A shadow or a lit flank leaves the levels as they are, so no gamma "corrects" it.
        """
        if self._master is None or self._own.response.fixed:
            return None
        edge = self._master.edge

        def misfit(trial: _Trial) -> float:
            if abs(trial.blur / edge.blur - 1) > _SAME_BLUR and trial is not self._own:
                return math.inf
            return trial.misfit + self._focus_misfit(trial, edge)

        own, least = misfit(self._own), min(map(misfit, self._like_master), default=math.inf)
        if least > max(_GOOD_FIT, own / 100) or own < max(least + _TOLD_APART, 4 * least):
            return None
        fitting = [trial for trial in self._like_master if misfit(trial) < least + _TOLD_APART / 2]
        spread = max(abs(trial.move - fitting[0].move) for trial in fitting)
        response = fitting[0].response
        return response, EdgeShift(max(spread, _AFTER_CORRECTION), response.note)

    def _is_far_fetched(self, trial: _Trial) -> bool:
        """Whether the response needs a deeper black, and an unusual lens or an unusual black."""
        if trial.contrast[0] <= self._own.contrast[0]:
            return False
        odd_lens = abs(trial.kurtosis) > abs(self._own.kurtosis) + 3 * _KURTOSIS_FLOOR
        return odd_lens or trial.contrast[0] > _LIKELY_CONTRAST

    def _all_trials(self) -> list[_Trial]:
        """The image's own response, the two usual ones, and a range of gammas."""
        others = [_with_gamma(1), _AS_SRGB, *map(_with_gamma, _GAMMAS)]
        return [self._own, *map(self._tried, others)]

    def unexplained(self, bias: float) -> float | None:
        """How far a master's `bias`, in pixels, is from the one that this image's gamma gives.

        None means that no gamma makes the edges symmetric.
        """
        trials = self._all_trials()
        if (least := min(trial.misfit for trial in trials)) > max(_GOOD_FIT, trials[0].misfit / 50):
            return None
        fitting = [trial for trial in trials if trial.misfit < least + 2 * _TOLD_APART]
        if fitting[0] is self._own:  # symmetric as it is, so no gamma has moved it
            return abs(bias)
        return min(abs(trial.move + bias) for trial in fitting)

    def shift(self) -> EdgeShift:
        """How far the edges would move under a response that cannot be ruled out."""
        own = self._own
        if self._master and (self._like_master or self._master.contrast[1] < BLACK):
            moves = [abs(trial.move) for trial in self._rivals_by_level(self._master.edge)]
            return EdgeShift(max(moves, default=0), _OTHER_LEVELS)
        trials = self._all_trials()
        usual = trials[1:3]
        least = min(trial.misfit for trial in trials)
        moves = []
        if own.misfit > max(least + _TOLD_APART, _GOOD_FIT):
            moves = [abs(trial.move) for trial in trials if trial.misfit < least + _TOLD_APART / 3]
        assumed = not (own.response.fixed or self._master)
        if assumed:
            moves += [
                abs(trial.move)
                for trial in usual
                if trial.misfit < least + _TOLD_APART and not self._is_far_fetched(trial)
            ]
        if (pixels := max(moves, default=0)) > _LEAST_SHIFT:
            return EdgeShift(pixels, _WRONG)
        return EdgeShift(_LEAST_SHIFT, _AGREES) if assumed else NO_SHIFT
