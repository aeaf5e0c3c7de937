import makers
import numpy as np
import pytest
from makers import seeds, signed

import nvlib as nv


def problem(rng):
    """A small portfolio with ties, zero weights, and by chance each of the other awkward features."""
    n = rng.integers(1, 7)
    scales = 10.0 ** rng.integers(-3, 4, n) if rng.random() < 0.25 else np.full(n, rng.choice([1e-6, 1, 1, 1e9]))
    products, (values, weights) = [makers.product(rng, scale) for scale in scales], makers.table(rng, n)
    if rng.random() < 0.3:
        values, weights = rng.gamma(2, 10, (150, n)).round(rng.integers(2)), None
    if rng.random() < 0.3:
        values[:, 0] = rng.choice([0, 7])
    if rng.random() < 0.3:
        products[-1], values[:, -1] = products[0], values[:, 0]
    cost, needs = np.array([p.cost for p in products]), values.mean(axis=0)
    options = [
        nv.Budget(rng.choice([0, 0.3, 0.8]) * cost @ needs),
        nv.Linear(rng.uniform(-1, 2, n), rng.uniform(-5, 30)),
        nv.Linear(-np.ones(n), -rng.uniform(0, 45 * n)),
        nv.Bounds(rng.uniform(0, 3, n), rng.uniform(3, 50, n)),
    ]
    limits = [option for option in options if rng.random() < 0.35]
    return nv.Portfolio(products, nv.Scenarios(values, weights), limits), limits, cost, cost @ (needs + 1)


def meets(order, limits, cost):
    for limit in limits:
        if isinstance(limit, nv.Bounds):
            assert (order >= limit.low).all() and (order <= limit.high).all()
        else:
            row = cost if isinstance(limit, nv.Budget) else limit.weights
            assert row @ order <= limit.limit + 1e-9 * np.abs(row) @ (order + 1)


@seeds(45)
def test_cuts_agree_with_the_program(seed):
    rng, integer = np.random.default_rng(seed), seed % 3 == 0
    shop, limits, cost, money = problem(rng)
    try:
        neutral = shop.solve(integer=integer, method="lp")
    except nv.Infeasible:
        with pytest.raises(nv.Infeasible):
            shop.solve(nv.CVaR(0.2), integer=integer, method="cuts")
        return
    floor = neutral.outcome.cvar(0.2) + rng.uniform(0, 0.5) * neutral.outcome.std
    for criterion in [*makers.mean_risk(rng, neutral.value), nv.WorstCase(), nv.CVaRLimit(floor, 0.2)]:
        try:
            reference = shop.solve(criterion, integer=integer, method="lp")
        except nv.Infeasible as error:
            with pytest.raises(nv.Infeasible) as caught:
                shop.solve(criterion, integer=integer, method="cuts")
            assert caught.value.best == pytest.approx(error.best, rel=1e-6, abs=1e-8 * money)
            continue
        best = shop.solve(criterion, integer=integer, method="cuts")
        meets(best.order.to_numpy(), limits, cost)
        assert best.method == "cuts" and (not integer or (best.order % 1 == 0).all())
        assert best.outcome.mean >= (getattr(criterion, "min_mean", None) or -np.inf) - 1e-9 * money
        assert not isinstance(criterion, nv.CVaRLimit) or best.outcome.cvar(0.2) >= floor - 1e-9 * money
        # The reference is itself good only to its solver's tolerance.
        assert signed(reference) - signed(best) <= best.gap + 1e-7 * money, criterion
        assert best.gap <= 1e-6 * abs(best.value) + 1e-8 * money, criterion


@seeds(4)
def test_a_loose_gap_still_bounds_the_error(seed):
    rng = np.random.default_rng(seed)
    demand = nv.Scenarios(rng.lognormal(3, 0.5, (400, 6)), rng.random(400) if seed % 2 else None)
    shop = nv.Portfolio([makers.product(rng) for _ in range(6)], demand, [nv.Budget(400)])
    loose, exact = shop.solve(nv.CVaR(0.1), tolerance=0.05), shop.solve(nv.CVaR(0.1), method="lp")
    assert 0 < exact.value - loose.value <= loose.gap <= 0.05 * abs(loose.value)


def test_an_optimum_of_zero():
    best = nv.Portfolio([nv.Product(10, 9)] * 3, np.vstack([np.zeros(3), np.eye(3)])).solve(nv.CVaR(0.25))
    assert (best.order.tolist(), best.value, best.gap) == ([0, 0, 0], 0, 0)


def test_the_frontier_matches_the_programs():
    rng = np.random.default_rng(0)
    shop = nv.Portfolio([makers.product(rng) for _ in range(4)], rng.gamma(4, 5, (120, 4)), [nv.Budget(400)])
    for _, point in shop.frontier(0.1, points=8).iterrows():
        exact = shop.solve(nv.CVaR(0.1, min_mean=point["mean"].item()), method="lp")
        assert point["cvar"].item() == pytest.approx(exact.value, rel=1e-6)


def test_auto_chooses_cuts_where_they_apply():
    products, table = [nv.Product(5, 2)] * 2, [[1, 2], [3, 1]]
    assert nv.Portfolio(products, table).solve(nv.CVaR(0.5)).method == "cuts"
    custom = nv.Portfolio(products, table, [lambda x: x[0] <= 1])
    assert custom.solve().method == "lp"
    with pytest.raises(nv.InputError, match="functions"):
        custom.solve(method="cuts")
