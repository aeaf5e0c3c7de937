"""The problem of many products, and the choice of its solver."""

from collections.abc import Iterable
from typing import Any

from .. import _checks as check
from ..criteria.base import Criterion, Optimum
from ..criteria.mean_risk import MeanRisk
from ..errors import InputError, out_of_reach
from ..outcome import Outcome
from ..problem import Problem, Solver
from ..product import Product
from .constraints import Region, by_product
from .market import ScenarioMarket

_TAKES = "ExpectedProfit, CVaR, CostCVaR, MeanCVaR, MeanCostCVaR and WorstCase"


class Portfolio(Problem):
    """Several products, ordered together and judged by their total profit.

    Parameters
    ----------
    products : sequence of Product
    demand : 2-D array, DataFrame or Scenarios
        A row per scenario, so any correlation. Named products are matched to a DataFrame's columns by name,
        and other columns are ignored.
    constraints : sequence of Budget, Linear, Bounds or functions, optional
        A function takes the order as a CVXPY variable, and returns a CVXPY constraint or a list of them.

    Notes
    -----
    The `method` of `solve` may be ``"lp"``, the linear program of Gotoh and Takano (2005).

    Examples
    --------
    >>> products = [nv.Product(10, 6, name="lamb"), nv.Product(15, 9, name="steak")]
    >>> shop = nv.Portfolio(products, nv.restaurant_demand(), constraints=[nv.Budget(250)])
    >>> shop.solve(nv.MeanCVaR(tail=0.05, weight=1), integer=True).order.to_dict()
    {'lamb': 18.0, 'steak': 11.0}
    """

    _methods = ("auto", "lp")

    def __init__(self, products: Iterable[Product], demand: Any, constraints: Iterable[Any] = ()) -> None:
        listed = tuple(products) if isinstance(products, Iterable) else ()
        if not listed:
            raise InputError(f"products must be a list of at least one Product; got {check.describe(products)}")
        for product in listed:
            check.instance("each of products", product, Product, "Product(price=12, cost=8)")
        self._market = ScenarioMarket(listed, demand)
        self._region = Region(constraints, self._market.names, self._market.cost)

    @property
    def products(self) -> tuple[Product, ...]:
        """The products that are ordered."""
        return tuple(self._market.products)

    def outcome(self, order: Any) -> Outcome:
        """What `order` leads to, whether or not it meets the constraints.

        It is a sequence in the products' order, or a mapping or Series by name.
        """
        return self._market.outcome(check.array("order", by_product("order", order, self._market.names)))

    def _solver(self, integer: bool, method: str) -> Solver:
        from .program import Program  # Here, because CVXPY takes a second to import.

        engine = Program(self._market, self._region, integer)

        def solve(criterion: Criterion) -> Optimum:
            if not isinstance(criterion, MeanRisk):
                raise InputError(f"a portfolio takes {_TAKES}; got {criterion!r}")
            if optimum := engine.solve(criterion):
                return optimum
            if limit := criterion._limit:
                raise out_of_reach(limit.name, limit.floor, self._decide(solve, limit.measure).value)
            raise self._region.why_empty(integer)

        return solve

    def __repr__(self) -> str:
        return f"<Portfolio of {len(self.products)} products>"
