import makers
import numpy as np
import oracle
import pytest
from makers import cases, seeds, signed
from scipy import stats

import nvlib as nv


@cases("cvar")
def test_reference_case(case):
    vendor = nv.Newsvendor(nv.Product(**case["product"]), makers.demand_of(case["demand"]))
    best = vendor.solve(makers.criterion_of(case["criterion"]))
    assert best.value == pytest.approx(case["value"], rel=1e-7)
    assert best.order == pytest.approx(case["order"], rel=1e-5)
    assert best.gap == 0


def every_criterion(rng, vendor):
    mean = vendor.solve().value
    target = mean + rng.normal() * abs(mean)
    return [*makers.mean_risk(rng, mean), nv.Shortfall(target), nv.ServiceLevel(rng.choice([0, 0.3, 0.5, 0.95]))]


@seeds(60)
@pytest.mark.parametrize("integer", [False, True])
def test_no_order_beats_the_solver_on_a_table(seed, integer):
    rng = np.random.default_rng(seed)
    product, (values, weights) = makers.product(rng), makers.table(rng)
    vendor = nv.Newsvendor(product, nv.Scenarios(values, weights))
    for criterion in [*every_criterion(rng, vendor), nv.WorstCase()]:
        makers.assert_optimal(criterion, product, values, weights, integer)


@seeds(12)
def test_no_order_beats_the_solver_on_a_density(seed):
    rng = np.random.default_rng(seed)
    product, demand = makers.product(rng), makers.distribution(rng)
    vendor, (values, weights) = nv.Newsvendor(product, demand), oracle.midpoints(demand)
    # Midpoints cut each end of a 1% tail short by about one part in 200 of a standard deviation.
    error = (product.underage + product.overage) * demand.std() / 200
    for criterion in every_criterion(rng, vendor):
        best = vendor.solve(criterion)
        grid = np.maximum(best.order + np.array([0, -8, -2, -0.3, 0.3, 2, 8]), 0)
        scores, allowed = oracle.single(criterion, product, grid, values, weights)
        slack = error * (1 + getattr(criterion, "weight", 0))
        assert signed(best) == pytest.approx(scores[0], abs=slack)
        assert (scores[allowed] <= scores[0] + slack / 10).all(), criterion


@seeds(4)
@pytest.mark.parametrize(("money", "unit"), [(1e-6, 1), (1e9, 1), (1, 1e-6), (1, 1e9), (1e9, 1e9), (1e-6, 1e-6)])
def test_answers_scale(seed, money, unit):
    def solve(money, unit):
        rng = np.random.default_rng(seed)
        product = makers.product(rng, money)
        demand = makers.distribution(rng, unit) if seed % 2 else rng.gamma(3, 10, 37) * unit
        vendor = nv.Newsvendor(product, demand)
        return np.array([(d.order, d.value) for d in map(vendor.solve, every_criterion(rng, vendor))])

    np.testing.assert_allclose(solve(money, unit) / [unit, unit * money], solve(1, 1), rtol=1e-6, atol=1e-9)


def test_the_best_whole_order_need_not_be_the_rounded_one():
    vendor = nv.Newsvendor(nv.Product(20, 1), [10.3])
    assert (vendor.solve().order, vendor.solve(integer=True).order) == (10.3, 11)


def test_a_negative_closed_form_gives_an_order_of_zero():
    assert nv.Newsvendor(nv.Product(12, 8, 2), stats.norm(100, 40)).solve(nv.CVaR(0.01)).order == 0


@pytest.mark.parametrize(
    ("prices", "demand", "criterion", "order"),
    [
        ((4, 1, 0, 1), stats.uniform(0, 100), nv.MeanCVaR(0.1, 0.5), 70),  # a tail of low demand alone
        ((2, 1, 0, 0), stats.powerlaw(2, scale=100), nv.MeanCostCVaR(0.05, 0.1), 100 * 0.45**0.5),
        ((120, 70, 40, 10), stats.norm(150, 45), nv.MeanCVaR(0.05, 1), stats.norm(150, 45).ppf(1 / 3)),
    ],
)
def test_cases_that_the_papers_procedure_misses(prices, demand, criterion, order):
    assert nv.Newsvendor(nv.Product(*prices), demand).solve(criterion).order == pytest.approx(order, rel=1e-9)


def test_of_orders_without_shortfall_the_most_profitable_is_chosen():
    vendor = nv.Newsvendor(nv.Product(4, 1), stats.uniform(50, 100))
    assert vendor.solve(nv.Shortfall(0)).order == pytest.approx(125)
    assert vendor.solve(nv.Shortfall(100)).order == pytest.approx(100)


@pytest.mark.parametrize(("demand", "penalty"), [(stats.norm(100, 5), 0), (stats.expon(), 1), (stats.poisson(3), 1)])
def test_unbounded_worst_case(demand, penalty):
    with pytest.raises(nv.Unbounded, match="no (lower|upper) end"):
        nv.Newsvendor(nv.Product(4, 1, penalty=penalty), demand).solve(nv.WorstCase())


def test_infeasible_limits_name_the_nearest():
    vendor = nv.Newsvendor(nv.Product(4, 1), stats.uniform(0, 100))
    with pytest.raises(nv.Infeasible, match="min_mean=200.*112.5") as caught:
        vendor.solve(nv.CVaR(0.1, min_mean=200))
    assert caught.value.best == pytest.approx(112.5)
    with pytest.raises(nv.Infeasible, match="no upper end"):
        nv.Newsvendor(nv.Product(4, 1), stats.poisson(5)).solve(nv.ServiceLevel(1))
