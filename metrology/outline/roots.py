"""Flaws between the teeth. A design does not state its roots, so they are compared together."""

import math

import numpy as np

from metrology.arrays import Floats, Ints, Points
from metrology.outline.flaws import Flaw, Resolution, least_root_flaw
from metrology.outline.nominal_shape import NominalShape

_ALIKE_MM = 0.04  # roots are not ground, and differ by this much
_MOST_POINTS = 4000
_MOST_ODD = 80  # points whose clearance is computed


def find_root_flaws(
    form: NominalShape, points: Points, standoff: float, resolution: Resolution
) -> list[Flaw]:
    """The places that both neighbouring roots lack: of each kind, the worst one in each root.

    Such a place counts as a working surface if it stands in the path of the mate, and further
    than the other roots do. `standoff` is how far the points lie off the metal.
    """
    if len(points) < 3 * form.count:
        return []
    points = points[:: len(points) // _MOST_POINTS + 1]
    apart, twins, spacing = _from_other_roots(form, points)
    odd = np.flatnonzero(apart > math.hypot(_ALIKE_MM, spacing, 2 * resolution.blur))
    odd = odd[:: len(odd) // _MOST_ODD + 1]
    if not odd.size:
        return []
    own, *others = (
        form.clearance(some) + standoff for some in (points[odd], *points[twins[:, odd]])
    )
    usual = np.min(others, axis=0)
    in_path = np.minimum(usual, 0) - own > _ALIKE_MM
    number, chord = form.locate(form.nearest(points[odd]).point)
    worst: dict[tuple[int, str], Flaw] = {}
    for n in np.lexsort((apart[odd], in_path)).tolist():
        if in_path[n] or apart[odd[n]] > least_root_flaw(form):
            flaw = Flaw(
                "raised" if own[n] < usual[n] else "hollow",
                int(number[n]),
                (float(chord[n]), float(chord[n])),
                complex(points[odd[n]]),
                float(apart[odd[n]]),
                left_out=True,
                working=bool(in_path[n]),
            )
            worst[int(number[n] - (chord[n] < 0)) % form.count, flaw.kind] = flaw
    return list(worst.values())


def _from_other_roots(form: NominalShape, points: Points) -> tuple[Floats, Ints, float]:
    """How far each point is from the roots to either side, the nearest points of those two, and
    the longest usual step between points."""
    from scipy.spatial import KDTree

    tree = KDTree(np.c_[points.real, points.imag])
    usual, long = np.percentile(np.asarray(tree.query(tree.data, k=3)[0])[:, 2], (50, 90))
    spacing = float(long + 3 * (long - usual))  # an uneven scan has steps longer still
    turned = points * form.turns[[1, -1]][:, None]
    apart, twins = map(np.asarray, tree.query(np.stack([turned.real, turned.imag], axis=-1)))
    return apart.min(axis=0), twins, spacing
