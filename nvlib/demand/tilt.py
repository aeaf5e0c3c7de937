"""Expectations of exp(t (X - x)) on one side of x. All work is done in logarithms, so nothing overflows."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss

from .._checks import Array, Floats
from ..errors import SolverError
from .base import Demand

_NODES, _WEIGHTS = leggauss(16)
#: A term this far below the largest, in logarithms, changes no digit.
_UNSEEN = 40


def reach(log_density: Callable[[Array], Array], t: float, start: float, step: float, end: float) -> Array:
    """Points from `start` towards `end`, at doubling distances, until exp(t X) has no more weight.

    The last point is infinite if the weight never runs out.
    """
    distances = step * 2.0 ** np.arange(400 if np.isinf(end) else 64)
    points = start + distances[np.abs(distances) < abs(end - start)]
    if np.isfinite(end):
        points = np.append(points, end)
        weights = t * (points - start) + log_density(points)
    else:
        # The slight excess on t settles the borderline case, where rounding would decide, as divergent.
        weights = (t + 1e-9 * abs(t) * np.sign(step)) * distances + log_density(points) + np.log(np.abs(distances))
    known = np.flatnonzero(np.isfinite(weights))
    if not len(known):
        return np.append(start, points[:1])
    last = np.flatnonzero(weights >= weights[known].max() - _UNSEEN)[-1]
    if np.isinf(end) and last == known[-1] and t * step > 0:
        return np.array([start, end])
    return np.append(start, points[: last + 2])


def tilted_sum(values: Array, log_masses: Array, t: float, x: Floats, side: int) -> Floats:
    """`Demand.tilted` for a table of rising values."""
    terms = log_masses + t * (values - values[0])
    sums = np.logaddexp.accumulate(np.append(-np.inf, terms[::-side]))[::-side]
    return sums[np.searchsorted(values, x, side="right")] - t * (x - values[0])


def tilted_integral(
    demand: Demand, log_density: Callable[[Array], Array], knots: Array, narrow: float, t: float, x: Array, side: int
) -> Floats:
    """`Demand.tilted` for a density that is smooth between `knots`, by Gauss's rule on pieces that adapt."""
    cuts = np.unique(x)
    edges = np.unique(np.append(knots, np.clip(cuts, knots.min(), knots.max())))
    edges = edges[side * edges >= np.min(side * cuts)]
    start, stop = edges[:-1], edges[1:]
    totals = np.full(len(cuts) + 1, -np.inf)  # the integral between each cut and the next
    while len(start):
        width, between = stop - start, np.searchsorted(cuts, start, side="right")
        nodes = start + width * (_NODES[:, None] + 1) / 2
        logs = t * (nodes - cuts[0]) + log_density(nodes)
        with np.errstate(divide="ignore", invalid="ignore"):
            top = np.maximum(logs.max(axis=0), -1e300)
            span = top - np.where(np.isfinite(logs), logs, top).min(axis=0)
            parts = top + np.log(_WEIGHTS @ np.exp(logs - top) * width / 2)
            # Next to a pole of the density, a sliver's mass is better read from the CDF.
            if (sliver := width < narrow + 1e-12 * np.abs(start)).any():
                a, b = start[sliver], stop[sliver]
                mass = np.where(a < demand.mean, demand.cdf(b) - demand.cdf(a), demand.above(a) - demand.above(b))
                parts[sliver] = np.where(mass > 1e-14, t * ((a + b) / 2 - cuts[0]) + np.log(mass), parts[sliver])
            so_far = totals.copy()
            np.logaddexp.at(so_far, between, parts)
            split = (span > 8) & ~sliver & (top + span / 10 + np.log(width) > so_far[between] - _UNSEEN)
        np.logaddexp.at(totals, between[~split], parts[~split])
        finer = np.linspace(start[split], stop[split], 9)
        start, stop = finer[:-1].ravel(), finer[1:].ravel()
        if len(start) > 1_000_000:
            raise SolverError("the expected exponential utility could not be integrated; use a milder aversion")
    sums = np.logaddexp.accumulate(totals[::-side])[::-side]
    return sums[np.searchsorted(cuts, x) + (side > 0)] - t * (x - cuts[0])
