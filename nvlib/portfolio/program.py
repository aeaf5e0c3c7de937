"""The linear programs (29) and (31) of Gotoh and Takano (2005), written in CVXPY to be read."""

import warnings
from collections.abc import Iterable
from typing import Any

import cvxpy as cp
import numpy as np

from ..criteria.base import Optimum
from ..criteria.mean_risk import Blend, MeanRisk
from ..errors import InputError, SolverError
from .constraints import Region
from .market import ScenarioMarket

TOLERANCE = 1e-9


class Program:
    """The variables and constraints that every criterion shares.

    Each product is counted in units of its largest demand, and money in units of a typical product's stake,
    so that the solver's tolerances mean the same at any scale.
    """

    def __init__(self, market: ScenarioMarket, region: Region, integer: bool) -> None:
        self.region, self.integer, self.weights = region, integer, market.weights
        largest = market.demand.max(axis=0)
        self.unit = unit = np.where(largest > 0, largest, largest.max() or 1)
        self.money = float(np.mean((market.overage + market.underage) * unit))
        demand = market.demand / unit
        margin, overage, underage = (m * unit / self.money for m in (market.margin, market.overage, market.underage))

        self.order = order = cp.Variable(len(unit), bounds=[region.low / unit, region.high / unit])
        leftover = cp.Variable(demand.shape, nonneg=True)  # the paper's w
        shortage = cp.Variable(demand.shape, nonneg=True)  # the paper's z
        self.constraints = [leftover >= order[None, :] - demand, shortage >= demand - order[None, :]]
        self.cost = leftover @ overage + shortage @ underage
        self.profit = demand @ margin - self.cost

        if len(region.limits):
            rows, limits = region.scaled(unit)
            self.constraints.append(rows @ order <= limits)
        if integer or region.functions:
            units = cp.Variable(len(unit), integer=integer)
            self.constraints.append(units == cp.multiply(unit, order))
            for function in region.functions:
                self.constraints += _checked(function(units))

    def objective(self, blend: Blend) -> cp.Expression:
        """A blend of mean profit and CVaR, which is concave."""
        value = blend.mean * (self.weights @ self.profit)
        if blend.risk:
            payoff = -self.cost if blend.cost else self.profit
            edge = cp.Variable()  # the paper's -alpha
            # No scenario can be more than the whole tail; with that cap a tail of 0 gives the worst case.
            shares = self.weights / np.maximum(blend.tail, self.weights)
            value += blend.risk * (edge - shares @ cp.pos(edge - payoff))
        return value

    def maximise(self, objective: cp.Expression, limits: list[cp.Constraint]) -> Optimum | None:
        """The best order, or None if no order meets the constraints."""
        problem = cp.Problem(cp.Maximize(objective), self.constraints + limits)
        linear = problem.is_lp()
        if self.integer and not linear:
            raise InputError("constraints must be linear with integer=True; got a function that gives others")
        # The simplex method ends on an exact vertex, but the interior-point method is faster on large tables.
        simplex = self.integer or (linear and len(self.weights) * len(self.unit) <= 20_000)
        options: dict[str, Any] = {"solver": cp.CLARABEL, "tol_gap_abs": TOLERANCE, "tol_gap_rel": TOLERANCE}
        if simplex:
            options = {"solver": cp.HIGHS, "mip_rel_gap": TOLERANCE, "mip_abs_gap": TOLERANCE}
            options |= {f"{kind}_feasibility_tolerance": TOLERANCE for kind in ("primal", "dual", "mip")}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # CVXPY only warns of an inaccurate answer; below, it is an error.
                problem.solve(canon_backend=cp.SCIPY_CANON_BACKEND, **options)
        except cp.SolverError as error:
            raise SolverError(f"the program could not be solved: {error}") from error
        if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
            return None
        if problem.status != cp.OPTIMAL:
            raise SolverError(f"the program's solver stopped with the status {problem.status!r}")
        order = np.clip(self.order.value * self.unit, self.region.low, self.region.high)
        exact = simplex and not self.integer
        gap = 0.0 if exact else TOLERANCE * (1 + abs(problem.value)) * self.money
        return Optimum(order.round() if self.integer else order, "lp", gap)

    def solve(self, criterion: MeanRisk) -> Optimum | None:
        """The best order for a criterion, or None if no order meets its limit and the constraints."""
        limits = []
        if limit := criterion._limit:
            assert isinstance(limit.measure, MeanRisk)
            limits.append(self.objective(limit.measure._blend) >= limit.floor / self.money)
        return self.maximise(self.objective(criterion._blend), limits)


def _checked(result: Any) -> list[cp.Constraint]:
    """What a user's constraint function returned, as a list."""
    listed = list(result) if isinstance(result, Iterable) and not isinstance(result, cp.Expression) else [result]
    for item in listed:
        if not isinstance(item, cp.Constraint) or not item.is_dcp():
            raise InputError(f"a constraint function must return convex CVXPY constraints; got {item}")
    return listed
