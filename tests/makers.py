"""Problems for tests: read from the reference cases, or drawn at random."""

import json
from pathlib import Path

import numpy as np
import oracle
import pytest
from scipy import stats

import nvlib as nv


def cases(name):
    """Parametrise a test over the cases of one file."""
    listed = json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text())
    return pytest.mark.parametrize("case", listed, ids=[case["id"] for case in listed])


def seeds(n):
    return pytest.mark.parametrize("seed", range(n))


def demand_of(spec):
    if "dist" in spec:
        return getattr(stats, spec["dist"])(*spec["args"], **spec["kwds"])
    return nv.Scenarios(spec["values"], spec["weights"])


def criterion_of(spec):
    return getattr(nv, spec["name"])(**spec["args"])


def product(rng, money=1.0):
    cost = rng.integers(2, 10)
    prices = cost + rng.integers(1, 10), cost, cost - rng.integers(1, 12), rng.choice([0, 0, 0.5, 4, 30])
    return nv.Product(*(money * np.array(prices)))


def table(rng, *columns):
    """Values with ties, and weights with zeros."""
    n = rng.integers(1, 25)
    values = rng.integers(0, 40, (n, *columns)) * rng.choice([1, 1, 0.37])
    weights = rng.integers(0, 5, n) if rng.random() < 0.6 else np.ones(n)
    weights[rng.integers(n)] += 1
    return values, weights / weights.sum()


def distribution(rng, unit=1.0):
    shapes = [
        stats.uniform(10 * unit, 30 * unit),
        stats.norm(30 * unit, 6 * unit),
        stats.gamma(2.5, scale=8 * unit),
        stats.beta(0.5, 0.8, scale=40 * unit),
        stats.triang(0.3, scale=40 * unit),
        stats.lognorm(0.4, scale=15 * unit),
    ]
    return shapes[rng.integers(len(shapes))]


def mean_risk(rng, mean):
    """One of each criterion of the CVaR family; `mean` is the highest attainable mean profit."""
    tail, weight = rng.choice([0.01, 0.1, 0.25, 0.5, 0.83, 1]), rng.choice([0, 0.1, 1, 7])
    floor = mean - rng.choice([0, 0.02, 0.3]) * abs(mean)
    return [
        nv.ExpectedProfit(),
        nv.CVaR(tail),
        nv.CostCVaR(tail),
        nv.CVaR(tail, floor),
        nv.CostCVaR(tail, floor),
        nv.MeanCVaR(tail, weight),
        nv.MeanCostCVaR(tail, weight),
    ]


def signed(decision):
    """A decision's value, turned so that higher is better."""
    return -decision.value if decision.criterion.minimise else decision.value


def assert_optimal(criterion, product, values, weights, integer):
    """The decision scores what the oracle says, and no order on a fine grid scores more."""
    vendor = nv.Newsvendor(product, nv.Scenarios(values, weights))
    top = values.max() + 5
    grid = np.arange(top) if integer else np.union1d(np.linspace(0, top, 2001), values)
    scores, allowed = oracle.single(criterion, product, grid, values, weights)
    try:
        best = vendor.solve(criterion, integer=integer)
    except nv.Infeasible:
        assert not allowed.any(), criterion
        return
    score, met = oracle.single(criterion, product, best.order, values, weights)
    assert met and (not integer or best.order.is_integer()), criterion
    assert signed(best) == pytest.approx(score, rel=1e-9, abs=1e-9), criterion
    assert score >= scores[allowed].max(initial=-np.inf) - 1e-9 * max(1, abs(score)), criterion
    assert 0 <= best.gap <= 1e-3 * max(1, abs(score)), criterion
