"""What a unit costs and earns."""

from dataclasses import dataclass

import numpy as np

from . import _checks as check
from ._checks import Floats
from .errors import InputError


@dataclass(frozen=True)
class Product:
    """The prices of one perishable product.

    Parameters
    ----------
    price : float
        What a customer pays for a unit.
    cost : float
        What a unit costs to buy; below `price`.
    salvage : float, default 0
        What a leftover unit brings back; below `cost`. A holding or disposal cost is a negative salvage.
    penalty : float, default 0
        What an unserved unit of demand costs, on top of the lost margin.
    name : str, optional
        Matches the product to a column of a DataFrame.

    Examples
    --------
    >>> bread = nv.Product(price=12, cost=8, salvage=2, penalty=4)
    >>> bread.overage, bread.underage
    (6.0, 8.0)
    >>> bread.profit(order=100, demand=80)
    200.0
    """

    price: float
    cost: float
    salvage: float = 0
    penalty: float = 0
    name: str | None = None

    def __post_init__(self) -> None:
        check.store(
            self,
            price=check.number("price", self.price),
            cost=check.number("cost", self.cost),
            salvage=check.number("salvage", self.salvage),
            penalty=check.number("penalty", self.penalty, 0),
        )
        if not self.salvage < self.cost < self.price:
            raise InputError(
                "prices must satisfy salvage < cost < price; "
                f"got salvage={self.salvage:g}, cost={self.cost:g}, price={self.price:g}"
            )
        if self.name is not None:
            check.instance("name", self.name, str, "'bread'")

    @property
    def margin(self) -> float:
        """What a sold unit earns, ``price - cost``."""
        return self.price - self.cost

    @property
    def overage(self) -> float:
        """What one unit too many loses, ``cost - salvage``."""
        return self.cost - self.salvage

    @property
    def underage(self) -> float:
        """What one unit too few loses, ``margin + penalty``."""
        return self.margin + self.penalty

    @property
    def fractile(self) -> float:
        """The chance of covering demand at the risk-neutral order, ``underage / (underage + overage)``."""
        return self.underage / (self.underage + self.overage)

    def profit(self, order: Floats, demand: Floats) -> Floats:
        """Profit of `order` on a day with `demand`. Arrays broadcast."""
        order = check.array("order", order)
        excess = order - check.array("demand", demand, signed=True)
        loss = np.maximum((self.price - self.salvage) * excess, -self.penalty * excess)
        return check.plain(self.margin * order - loss)

    def mismatch_cost(self, order: Floats, demand: Floats) -> Floats:
        """Profit lost against an order of exactly `demand`. Arrays broadcast."""
        excess = check.array("order", order) - check.array("demand", demand, signed=True)
        return check.plain(np.maximum(self.overage * excess, -self.underage * excess))
