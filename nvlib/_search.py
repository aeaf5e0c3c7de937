"""Searches along a line. They ask for many points at once, because NumPy's cost is per call."""

import math
from collections.abc import Callable

import numpy as np

from ._checks import Array, Floats

#: The global search stops tightening its proof once it has tried this many points.
MOST_POINTS = 20_000


def first_true(test: Callable[[Floats], Floats], start: Floats, stop: Floats) -> Floats:
    """The point nearest to `start` at which `test` holds, given that it holds from there to `stop`.

    This is bisection, so it is exact on jumps and flat stretches, where a root finder is not.
    `start` and `stop` may be arrays, and may come in either order.
    """
    start, stop = np.broadcast_arrays(np.asarray(start, float), np.asarray(stop, float))
    stop = np.where(test(start), start, stop)
    parts = max(2, 128 // start.size)
    steps = np.linspace(0, 1, parts + 1).reshape((-1,) + (1,) * start.ndim)
    for _ in range(math.ceil(62 / math.log2(parts))):
        points = start + steps * (stop - start)
        points[-1] = stop
        failures = np.logical_and.accumulate(~test(points[1:-1])).sum(axis=0)
        start, stop = np.take_along_axis(points, np.stack([failures, failures + 1]), axis=0)
        if np.all(np.nextafter(start, stop) == stop):
            break
    return stop


#: Given the ends of intervals and the merits there, an upper bound on the merit inside each.
Ceiling = Callable[[Array, Array, Array, Array], Array]


def maximise(
    merit: Callable[[Array], Array],
    points: Array,
    ceiling: Ceiling | None,
    *,
    prefer: float,
    marks: Array,
    integer: bool,
) -> tuple[float, float | None]:
    """The global maximum over the range of `points`, and a proven bound on the merit that it misses.

    This is branch and bound: an interval is split while its ceiling is above the best merit found. Without a
    ceiling the highest peaks among `points` are refined, and nothing is proven. `marks` are the places, in rising
    order, where the merit may have a corner or a jump. Of equally good points, the nearest to `prefer` wins.
    """
    x, y, gap = np.empty(0), np.empty(0), None
    first, last = points.min(), points.max()
    while True:
        nearby = marks if len(marks) <= 256 else marks.take(marks.searchsorted(points), mode="clip")
        points = np.append(points, nearby)
        points = np.append(np.floor(points), np.ceil(points)) if integer else points
        points = np.setdiff1d(points[(points >= first) & (points <= last)], x)
        if not len(points):
            break
        x, rank = np.unique(np.append(x, points), return_index=True)
        y = np.append(y, merit(points))[rank]
        tied = np.flatnonzero(y >= y.max() - 1e-14 * np.abs(y.max()))
        best = tied[np.abs(x[tied] - prefer).argmin()]
        scale = np.abs(x[best]) or np.abs(prefer) or last
        width = np.diff(x)
        splittable = width > (1 if integer else 1e-13 * np.maximum(x[1:], scale))

        peaks = np.array([best])
        if ceiling is None:
            padded = np.pad(y, 1, constant_values=-np.inf)
            local = np.flatnonzero((y > padded[:-2]) & (y >= padded[2:]))
            peaks = np.append(peaks, local[np.argsort(-y[local])[:3]])
        split = np.isin(np.arange(len(width)), np.append(peaks - 1, peaks)) & (width > 1e-10 * scale)
        if ceiling is not None:
            with np.errstate(invalid="ignore"):
                room = np.nan_to_num(ceiling(x[:-1], x[1:], y[:-1], y[1:]) - y[best], posinf=np.inf)
            gap = float(room[splittable & (room > 1e-12 * np.abs(y[best]))].max(initial=0))
            tolerance = 1e-7 * np.abs(y[best]) if np.isfinite(y[best]) else 0
            split |= (room > tolerance) & (len(x) < MOST_POINTS)
        split &= splittable
        parts = min(32, max(4, 256 // max(split.sum(), 1)))
        points = np.linspace(x[:-1][split], x[1:][split], parts + 1)[:-1].ravel()
    return float(x[best]), gap
