"""Draws the pictures that stand outside the notebooks: `make figures`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import nvlib as nv
from nvlib.plots import COLOURS, STYLE, label_lines


def bad_days():
    """A year of days under the risk-neutral order, and under a cautious one."""
    cake, days = nv.Product(12, 8, 2), stats.norm(150, 45).ppf((np.arange(365) + 0.5) / 365)
    vendor = nv.Newsvendor(cake, days)
    _, ax = plt.subplots(figsize=(7, 3.3))
    for criterion, name in ((nv.ExpectedProfit(), "best on average"), (nv.MeanCVaR(0.1, 0.25), "cautious")):
        best = vendor.solve(criterion, integer=True)
        profits, colour = cake.profit(best.order, days), COLOURS[type(criterion).__name__]
        label = f"{name}: bake {best.order:.0f}; mean {best.outcome.mean:.0f}, {np.sum(profits < 0)} losing days"
        ax.plot(np.arange(1, 366), profits, color=colour)
        ax.fill_between(np.arange(1, 366), profits, 0, where=profits < 0, color=colour, alpha=0.25, lw=0)
        ax.text(365, profits[-1] + (25 if name != "cautious" else -85), label, color=colour, ha="right")
    ax.axhline(0, color=COLOURS["muted"], lw=0.8)
    ax.set(xlabel="the days of a year, from worst to best", ylabel="profit", ylim=(None, 700))


def cuts():
    """A portfolio's CVaR against one product's order, under a straight cut and under a cut that bends."""
    product, days = nv.Product(12, 8, 2), np.random.default_rng(0).gamma(9, 10, (2000, 4))
    orders, here = np.linspace(20, 130, 221), 45
    others = product.profit(75, days[:, 1:]).sum(axis=1)
    profits = product.profit(orders[:, None], days[:, 0]) + others
    tail = np.argsort(profits[orders == here][0])[:400]
    bent = profits[:, tail].mean(axis=1)
    at, slope = bent[orders == here], np.gradient(bent, orders)[orders == here]
    _, (left, right) = plt.subplots(1, 2, figsize=(7, 3.1))
    left.plot(orders, at + slope * (orders - here), ":", color=COLOURS["muted"], label="straight cut")
    left.plot(orders, bent, "--", color="C1", label="bent cut")
    left.plot(orders, np.sort(profits)[:, :400].mean(axis=1), color=COLOURS["CVaR"], label="CVaR")
    left.plot(here, at, "ko", ms=5)
    left.set(
        xlabel="order of one product",
        ylabel="mean profit of the tail",
        title="A cut keeps one tail's scenarios",
        ylim=(380, 980),
    )
    grid = np.array([20, 60, 75, 80, 85, 100, 130])
    right.plot(orders, bent, "--", color="C1")
    right.plot(grid, np.interp(grid, orders, bent), "ko-", lw=1, ms=4)
    right.set(xlabel="order of one product", title="The small program sees its chords", ylim=(380, 980))
    label_lines(left)


if __name__ == "__main__":
    plt.style.use(STYLE)
    for draw in (bad_days, cuts):
        draw()
        plt.savefig(Path(__file__).parent / "_static" / f"{draw.__name__}.png", dpi=150, metadata={"Software": None})
