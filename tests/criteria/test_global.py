import makers
import numpy as np
import oracle
import pytest
from makers import cases, seeds, signed
from scipy import integrate, stats

import nvlib as nv

BREAD = nv.Product(12, 8, 2, 4)


@cases("attitudes")
def test_reference_case(case):
    vendor = nv.Newsvendor(nv.Product(**case["product"]), makers.demand_of(case["demand"]))
    best = vendor.solve(makers.criterion_of(case["criterion"]))
    assert best.value == pytest.approx(case["value"], rel=1e-6)
    assert case["order"] is None or best.order == pytest.approx(case["order"], rel=1e-4)
    assert 0 <= best.gap <= 1e-4 * abs(best.value)


def two_peaks(rng):
    if rng.random() < 0.5:
        return makers.table(rng)
    values = np.abs(np.append(rng.normal(10, 2, 200), rng.normal(rng.uniform(20, 60), 4, 150)))
    weights = rng.random(350) * np.repeat([1, rng.uniform(0.2, 3)], [200, 150])
    return values, weights / weights.sum()


def criteria(rng, money):
    return [
        nv.UpsideCVaR(rng.choice([0.003, 0.2, 0.5, 0.9])),
        nv.Attainment(money * rng.uniform(-1, 2)),
        nv.MinVariance(money * rng.uniform(-1, 1)),
        nv.MeanStd(rng.choice([-1, 0.3, 2])),
        nv.ExponentialUtility(rng.choice([0.1, 3, 300]) / money),
        nv.ExponentialUtility(-rng.choice([0.1, 3, 300]) / money),
    ]


@seeds(24)
@pytest.mark.parametrize("integer", [False, True])
def test_no_point_of_a_fine_grid_beats_the_solver(seed, integer):
    rng = np.random.default_rng(seed)
    product, (values, weights) = makers.product(rng), two_peaks(rng)
    for criterion in criteria(rng, 20 * product.margin):
        makers.assert_optimal(criterion, product, values, weights, integer)


@seeds(16)
@pytest.mark.parametrize("kind", [nv.CVaRSatisficing, nv.EntropicSatisficing])
def test_no_order_satisfices_at_a_stricter_setting(seed, kind):
    rng = np.random.default_rng(seed)
    product, (values, weights), integer = makers.product(rng), two_peaks(rng), seed % 3 == 0
    target = product.margin * (values @ weights) * rng.uniform(-0.5, 1.5)
    best = nv.Newsvendor(product, nv.Scenarios(values, weights)).solve(kind(target), integer=integer)
    grid = np.arange(90) if integer else np.union1d(np.linspace(0, 90, 1001), values)

    def worth(eta, orders):
        profits = oracle.profit(product, np.asarray(orders, float)[..., None], values)
        if abs(best.value) == (1 if kind is nv.CVaRSatisficing else np.inf):
            return (np.min if best.value > 0 else np.max)(profits[..., weights > 0], axis=-1)
        if kind is nv.EntropicSatisficing:
            return oracle.equivalent(profits, weights, eta)
        return np.sign(eta) * oracle.lowest_mean(np.sign(eta) * profits, weights, 1 - abs(eta))

    if best.value not in (-1, -np.inf):
        assert worth(best.value, best.order) >= target - 1e-7
    if best.value not in (1, np.inf):
        assert worth(best.value + 1e-5 * abs(best.value) if np.isfinite(best.value) else 0, grid).max() < target


@seeds(3)
def test_a_two_peaked_density(seed):
    rng = np.random.default_rng(seed)
    demand = stats.Mixture([stats.Normal(mu=20, sigma=3), stats.Normal(mu=70, sigma=6)], weights=[0.6, 0.4])
    product, values = makers.product(rng), np.linspace(0, 115, 4001)
    weights = demand.pdf(values) / demand.pdf(values).sum()
    vendor = nv.Newsvendor(product, demand)
    for criterion in nv.UpsideCVaR(0.5), nv.MeanStd(0.5), nv.ExponentialUtility(-0.003), nv.ExponentialUtility(0.003):
        scores = oracle.single(criterion, product, np.linspace(0, 100, 401), values, weights)[0]
        assert signed(vendor.solve(criterion)) == pytest.approx(scores.max(), abs=0.1)


@pytest.mark.parametrize(("money", "unit"), [(1e-6, 1e9), (1e9, 1e-6)])
def test_answers_scale(money, unit):
    def orders(money, unit):
        vendor = nv.Newsvendor(nv.Product(*(money * np.array([12, 8, 2, 4]))), stats.gamma(4, scale=25 * unit))
        size = money * unit
        listed = [nv.UpsideCVaR(0.3), nv.Attainment(300 * size), nv.MinVariance(50 * size), nv.MeanStd(1)]
        listed += [nv.CVaRSatisficing(200 * size), nv.EntropicSatisficing(50 * size)]
        return [vendor.solve(c).order / unit for c in [*listed, nv.ExponentialUtility(-0.002 / size)]]

    assert orders(money, unit) == pytest.approx(orders(1, 1), rel=1e-5)


@pytest.mark.parametrize("aversion", [-50, -0.01, -1e-9, 1e-12, 1e-4, 0.02, 3])
def test_the_certainty_equivalent_of_known_payoffs(aversion):
    assert nv.Payoff(stats.norm(100, 20)).certainty_equivalent(aversion) == pytest.approx(
        100 - 200 * aversion, rel=1e-9
    )
    if aversion > -1:
        counts = nv.Payoff(stats.poisson(40)).certainty_equivalent(aversion)
        assert counts == pytest.approx(-40 * np.expm1(-aversion) / aversion, rel=1e-9)
    if aversion > -0.1:
        pole = nv.Payoff(stats.gamma(0.3, scale=10)).certainty_equivalent(aversion)
        assert pole == pytest.approx(0.3 * np.log1p(10 * aversion) / aversion, rel=1e-7)


def test_the_certainty_equivalent_of_an_order_matches_direct_integration():
    demand = stats.triang(0.3, scale=200)
    mean = integrate.quad(lambda d: np.exp(-0.01 * BREAD.profit(90, d)) * demand.pdf(d), 0, 200, points=[60, 90])[0]
    assert nv.Newsvendor(BREAD, demand).outcome(90).certainty_equivalent(0.01) == pytest.approx(-100 * np.log(mean))


def test_a_risk_seeker_may_order_far_out_in_the_tail():
    # Tilting a normal by exp(k * margin * D) moves its mean by k * margin * variance: here 20 deviations.
    best = nv.Newsvendor(nv.Product(12, 8), stats.norm(100, 10)).solve(nv.ExponentialUtility(-0.5))
    assert best.order == pytest.approx(300, abs=1)


@pytest.mark.parametrize(
    ("demand", "criterion", "cause"),
    [
        (stats.lognorm(0.3, scale=100), nv.ExponentialUtility(1e-6), "does not exist"),
        (stats.expon(scale=100), nv.ExponentialUtility(0.0025), "does not exist"),
        (stats.geom(0.1), nv.ExponentialUtility(0.1), "does not exist"),
        (stats.expon(scale=100), nv.ExponentialUtility(-0.01), "ever larger"),
        (stats.lognorm(0.3, scale=100), nv.EntropicSatisficing(1000), "ever larger"),
        (stats.gamma(0.5, scale=20), nv.EntropicSatisficing(48), "ever larger"),
        (stats.pareto(1.5), nv.MeanStd(1), "no finite variance"),
    ],
)
def test_heavy_tails_are_named(demand, criterion, cause):
    with pytest.raises(nv.Unbounded, match=cause):
        nv.Newsvendor(BREAD, demand).solve(criterion)


def test_the_entropic_measure_of_rare_counts():
    product, values = nv.Product(10, 1, 0, 0.5), np.arange(10_000.0)
    best = nv.Newsvendor(product, stats.poisson(0.3)).solve(nv.EntropicSatisficing(-1.1), integer=True)
    terms = stats.poisson(0.3).logpmf(values) - best.value * oracle.profit(product, best.order, values)
    assert -np.logaddexp.reduce(terms) / best.value == pytest.approx(-1.1)


def test_a_heavy_tail_holds_the_entropic_measure_at_zero():
    assert nv.Newsvendor(BREAD, stats.lognorm(0.3, scale=100)).solve(nv.EntropicSatisficing(0)).value == 0


@pytest.mark.parametrize(("kind", "limit"), [(nv.CVaRSatisficing, 1), (nv.EntropicSatisficing, np.inf)])
def test_sure_and_unreachable_targets(kind, limit):
    vendor = nv.Newsvendor(nv.Product(10, 5), stats.uniform(100, 100))
    assert [(d.order, d.value) for d in map(vendor.solve, (kind(500), kind(1000)))] == [(100, limit), (200, -limit)]
    assert kind(2).score([2, 5]) == limit and kind(6).score([2, 5]) == -limit


def test_a_target_equal_to_the_best_case_counts_its_atom():
    assert nv.CVaRSatisficing(5).score([2, 2, 2, 5]) == pytest.approx(-0.75)
    assert nv.EntropicSatisficing(5).score([2, 2, 2, 5]) == -np.inf


def test_an_infeasible_mean_names_the_best():
    with pytest.raises(nv.Infeasible, match="target=200.*112.5"):
        nv.Newsvendor(nv.Product(4, 1), stats.uniform(0, 100)).solve(nv.MinVariance(200))


def test_a_criterion_of_ones_own_finds_the_higher_peak_without_proof():
    class Optimist(nv.Criterion):
        def score(self, outcome):
            return float(outcome.upside(0.5))

    vendor = nv.Newsvendor(nv.Product(9, 8, 6, 1), stats.weibull_min(0.6, scale=100))
    best = vendor.solve(Optimist())
    assert best.gap is None and best.order == pytest.approx(vendor.solve(nv.UpsideCVaR(0.5)).order, rel=1e-5)
