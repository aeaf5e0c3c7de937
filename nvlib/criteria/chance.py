"""Criteria that count how often profit reaches a level, whatever the size of a miss."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._checks import Array, Floats
from ..demand.base import Demand
from ..outcome import Outcome, ProductOutcome
from ..product import Product
from .base import Optimum, search
from .service import Targeted


class Window:
    """The demands at which profit reaches a level. They form an interval, whose two ends rise with the order."""

    def __init__(self, product: Product, demand: Demand, level: float) -> None:
        self._product, self._demand, self._level = product, demand, level
        p, atoms = product, demand.atoms
        leaving = ((p.price - p.salvage) * atoms - level) / p.overage
        entering = (level + p.penalty * atoms) / p.underage
        #: The orders at which the window opens, or one of its ends passes an atom of demand.
        self.marks = np.unique(np.concatenate([[level / p.margin], leaving, entering]))

    def least_miss(self, start: Array, stop: Array) -> Array:
        """A lower bound on P(profit < level) for the orders strictly between `start` and `stop`."""
        first, last = (ProductOutcome(self._product, self._demand, x)._profit for x in (start, stop))
        lower, upper = first.edges(first.top - self._level)[0], last.edges(last.top - self._level)[1]
        nudge = 1e-12 * stop  # An end that stands on an atom has left it, or not yet reached it, inside the interval.
        miss = self._demand.cdf(lower + nudge) + self._demand.at_least(upper - nudge)
        return np.where(stop > self._level / self._product.margin, np.minimum(miss, 1), 1)


@dataclass(frozen=True)
class Attainment(Targeted):
    """The highest chance that profit reaches `target`. Of equally good orders, the nearest to the risk-neutral one.

    Parameters
    ----------
    target : float
        The profit to reach.

    Examples
    --------
    >>> best = nv.Newsvendor(nv.Product(4, 1), stats.uniform(0, 100)).solve(nv.Attainment(60))
    >>> best.order, round(best.value, 6)
    (20.0, 0.8)
    """

    def score(self, outcome: Outcome) -> Floats:
        return 1 - outcome.probability_below(self.target)

    def _solve(self, product: Product, demand: Demand, integer: bool) -> Optimum:
        window = Window(product, demand, self.target)

        def ceiling(start: Array, stop: Array, at_start: Array, at_stop: Array) -> Array:
            return 1 - window.least_miss(start, stop)

        return search(partial(self._merit, product, demand), ceiling, product, demand, integer, marks=window.marks)
