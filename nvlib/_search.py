"""Searches along a line. They ask for many points at once, because NumPy's cost is per call."""

import math
from collections.abc import Callable

import numpy as np

from ._checks import Floats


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
