"""Brute force from the definitions. It imports nothing from nvlib, and uses none of the papers' formulas."""

import numpy as np
from scipy.special import logsumexp


def profit(product, order, demand):
    sold = np.minimum(order, demand)
    return (
        product.price * sold
        + product.salvage * (order - sold)
        - product.penalty * (demand - sold)
        - product.cost * order
    )


def lowest_mean(values, weights, tail):
    """The mean of the lowest `tail` of outcomes, along the last axis, by sorting."""
    rank = np.argsort(values, axis=-1)
    filled = np.minimum(np.cumsum(weights[rank], axis=-1), tail)
    return (np.take_along_axis(values, rank, -1) * np.diff(filled, prepend=0)).sum(axis=-1) / tail


def equivalent(values, weights, aversion):
    return -logsumexp(-aversion * values[..., weights > 0], b=weights[weights > 0], axis=-1) / aversion


def merit(criterion, profits, ideal, weights):
    """A criterion's score, turned so that higher is better, and whether its limit is met.

    `profits` has a scenario along its last axis, and `ideal` is the profit of a vendor who knows demand.
    """
    c, name, mean = criterion, type(criterion).__name__, profits @ weights
    slack = 1e-10 * np.abs(profits).max(axis=-1)
    variance = (profits - mean[..., None]) ** 2 @ weights
    scores = {
        "ExpectedProfit": lambda: mean,
        "CVaR": lambda: lowest_mean(profits, weights, c.tail),
        "CostCVaR": lambda: lowest_mean(profits - ideal, weights, c.tail),
        "MeanCVaR": lambda: mean + c.weight * lowest_mean(profits, weights, c.tail),
        "MeanCostCVaR": lambda: mean + c.weight * lowest_mean(profits - ideal, weights, c.tail),
        "WorstCase": lambda: profits[..., weights > 0].min(axis=-1),
        "Shortfall": lambda: -np.maximum(c.target - profits, 0) @ weights,
        "ServiceLevel": lambda: mean,
        "CVaRLimit": lambda: mean,
        "VaRLimit": lambda: mean,
        "UpsideCVaR": lambda: -lowest_mean(-profits, weights, c.tail),
        "Attainment": lambda: (profits >= c.target - 1e-11) @ weights,
        "MinVariance": lambda: -variance,
        "MeanStd": lambda: mean - c.weight * np.sqrt(variance),
        "ExponentialUtility": lambda: equivalent(profits, weights, c.aversion),
    }
    allowed = np.full(np.shape(mean), True)
    if getattr(c, "min_mean", None) is not None:
        allowed = mean >= c.min_mean - slack
    if name == "CVaRLimit":
        allowed = lowest_mean(profits, weights, c.tail) >= c.floor - slack
    if name == "VaRLimit":
        allowed = (profits < c.floor - slack[..., None] - 1e-11) @ weights <= c.probability + 1e-12
    if name == "MinVariance":
        allowed = mean >= c.target - slack
    return scores[name](), allowed


def single(criterion, product, orders, values, weights):
    """`merit` for one product, at each of `orders`."""
    orders = np.asarray(orders, float)[..., None]
    score, allowed = merit(criterion, profit(product, orders, values), (product.price - product.cost) * values, weights)
    if type(criterion).__name__ == "ServiceLevel":
        allowed = (values <= orders) @ weights >= criterion.probability - 1e-12
    return score, allowed


def many(criterion, products, orders, table, weights):
    """`merit` for a portfolio; `orders` has a product along its last axis."""
    orders = np.asarray(orders, float)
    profits = sum(profit(p, orders[..., i, None], table[:, i]) for i, p in enumerate(products))
    return merit(criterion, profits, table @ [p.price - p.cost for p in products], weights)


def midpoints(distribution, n=20_000):
    """A frozen SciPy distribution as n equally likely values."""
    return distribution.ppf((np.arange(n) + 0.5) / n), np.full(n, 1 / n)
