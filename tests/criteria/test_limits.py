import makers
import numpy as np
import pytest
from makers import seeds
from scipy import stats

import nvlib as nv


@seeds(40)
@pytest.mark.parametrize("integer", [False, True])
def test_no_allowed_order_beats_the_solver(seed, integer):
    rng = np.random.default_rng(seed)
    product, (values, weights) = makers.product(rng), makers.table(rng)
    neutral = nv.Newsvendor(product, nv.Scenarios(values, weights)).solve().outcome
    for share in (0, 0.1, 0.25, 0.6, 1):
        floor = np.round(neutral.quantile(share) + rng.uniform(-0.1, 0.6) * neutral.std)
        makers.assert_optimal(nv.VaRLimit(floor, share), product, values, weights, integer)
        makers.assert_optimal(nv.CVaRLimit(floor, share or 0.01), product, values, weights, integer)


@seeds(10)
@pytest.mark.parametrize("kind", [nv.VaRLimit, nv.CVaRLimit])
def test_the_best_attainable_floor_is_attainable_and_the_best(seed, kind):
    rng = np.random.default_rng(seed)
    vendor = nv.Newsvendor(makers.product(rng), makers.distribution(rng) if seed % 2 else makers.table(rng)[0])
    with pytest.raises(nv.Infeasible) as caught:
        vendor.solve(kind(1e4, 0.2))
    assert vendor.solve(kind(caught.value.best - 1e-9, 0.2)).order >= 0
    with pytest.raises(nv.Infeasible):
        vendor.solve(kind(caught.value.best + 1e-3, 0.2))


def test_a_floor_can_force_the_order_above_the_neutral_one():
    best = nv.Newsvendor(nv.Product(10, 9), stats.uniform(0, 20)).solve(nv.VaRLimit(3, 0.2))
    assert (best.order, best.shortfall_probability) == pytest.approx((3, 0.15))
