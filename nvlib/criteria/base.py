"""What a criterion is, and how a concave one is maximised for one product."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from .._checks import Floats
from .._search import first_true
from ..demand.base import ROUNDING, Demand
from ..errors import out_of_reach
from ..outcome import Outcome, ProductOutcome
from ..product import Product


class Optimum(NamedTuple):
    """An order, how it was found, and a proven bound on the score that it leaves behind."""

    order: Floats
    method: str
    gap: float | None = 0.0


class Criterion(ABC):
    """A way to score an outcome."""

    #: Whether a lower score is better.
    minimise: ClassVar[bool] = False

    @abstractmethod
    def score(self, outcome: Outcome) -> Floats:
        """The figure that this criterion optimises. A limit that the criterion sets is not part of it."""

    @abstractmethod
    def _solve(self, product: Product, demand: Demand, integer: bool) -> Optimum:
        """The best order for one product."""

    def _merit(self, product: Product, demand: Demand, orders: Floats) -> Floats:
        """The scores of orders, turned so that higher is better."""
        scores = self.score(ProductOutcome(product, demand, orders))
        return -scores if self.minimise else scores


class Limit(NamedTuple):
    """A floor on the score of a concave criterion. The orders that meet it form an interval."""

    name: str
    measure: "Concave"
    floor: float

    def nearest(self, order: float, product: Product, demand: Demand, integer: bool) -> float:
        """The order nearest to `order` that meets the limit. With `integer`, both are whole."""
        safest = self.measure._solve(product, demand, integer).order
        best = self.measure._merit(product, demand, safest)
        rounding = 10 * ROUNDING * (abs(best) + product.underage * safest)
        if best < self.floor - rounding:
            raise out_of_reach(self.name, self.floor, best)
        floor = self.floor - rounding if integer else min(self.floor, best)
        whole = np.round if integer else np.asarray
        return float(
            whole(first_true(lambda x: self.measure._merit(product, demand, whole(x)) >= floor, order, safest))
        )


class Concave(Criterion):
    """A criterion whose merit is concave in the order, so that it has one peak."""

    @abstractmethod
    def _peak(self, product: Product, demand: Demand) -> Optimum:
        """The best real order, of either sign, without the limit."""

    @property
    def _limit(self) -> Limit | None:
        return None

    def _solve(self, product: Product, demand: Demand, integer: bool) -> Optimum:
        peak, method, gap = self._peak(product, demand)
        order = max(float(peak), 0.0)
        if integer:
            beside = np.array([math.floor(order), math.ceil(order)], float)
            order = float(beside[np.argmax(self._merit(product, demand, beside))])
        if self._limit and (allowed := self._limit.nearest(order, product, demand, integer)) != order:
            return Optimum(allowed, "root finding")
        return Optimum(order, method, gap)
