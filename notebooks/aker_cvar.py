# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Aker, continued: many products under CVaR
#
# The kiosk of the [last chapter](aker.ipynb) limited how *often* it loses money. Now its owner asks how bad the bad
# days are. If all she cares about is the mean of her worst 5% of days, she should order 0.6 of a single sandwich,
# which earns 1.8 on those days. With two kinds she orders about 2.4 of each, and earns 5.6. With four kinds, she
# earns nearly 30. Variety is worth far more to a cautious vendor than to a neutral one.
#
# In this chapter you will learn
#
# - why CVaR, unlike the value at risk, gives a problem with one peak;
# - what is lost by replacing a distribution with a grid of scenarios;
# - how to go from four products to thirty;
# - what correlated demand does to the benefit of variety.
#
# We reproduce chapter 5 and section 6.3 of Aysun Aker, *Single Period Stochastic Inventory Problem with Downside Risk
# Considerations*, M.Sc. thesis, Koç University, July 2005, from a scan without its figures. Its linear program is
# right, and so are five of its tables, to the last digit or so. The program also works in the one place where the
# thesis concludes that it fails.

# %%
import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import nvlib as nv
from nvlib import plots
from nvlib.book import Claims, explorer, figure, table
from nvlib.plots import COLOURS

plt.style.use(plots.STYLE)
claims = Claims("aker")

sandwich, flat = nv.Product(price=10, cost=4), stats.uniform(0, 20)
kiosk = nv.Portfolio([sandwich, sandwich], [flat, flat])
kiosk.solve(nv.CVaR(tail=0.05))

# %% [markdown]
# ## The model
#
# The symbols are those of the last chapter, with one change. Here $\beta$ is the *confidence level*, 0.95 unless
# stated, so the library's `tail` is $1 - \beta$. The thesis prints CVaR as a loss, with a minus sign. We show it as a
# profit.
#
# As in [Gotoh and Takano](gotoh_takano.ipynb), CVaR is the best value of a threshold $\pi_0$, less the mean shortfall
# below it scaled up by the tail:
#
# $$
# \mathrm{CVaR}(q) = \max_{\pi_0}\; \pi_0 - \frac{1}{1 - \beta}\, \mathbb{E}\,\bigl(\pi_0 - \pi(q, D)\bigr)^+.
# \tag{5.4}
# $$
#
# Equation (5.1) prints the positive part of $\pi - \pi_0$ here, where (5.4) rightly has the negative part. That may
# be the scan's slip. Profit is concave in the orders, so this is concave too, and any local maximum is the global
# one.
#
# ## Two products
#
# The shortfall is integrated over the region that the last chapter left white, with the same four cases.


# %%
def region_integral(q, floor):
    """The mean shortfall as section 5.3 builds it: where neither product sells out, one does, or the other."""
    needed = floor + 4 * sum(q)

    def strip(
        sold, own
    ):  # The shortfall over this product's demand below its order, given the other's sales.
        end = np.clip(needed / 10 - sold, 0, own)
        return integrate.quad(lambda d: (needed - 10 * sold - 10 * d) / 20, 0, end)[0]

    neither = integrate.quad(lambda d: strip(d, q[1]) / 20, 0, q[0])[0]
    return (
        neither + flat.sf(q[0]) * strip(q[0], q[1]) + flat.sf(q[1]) * strip(q[1], q[0])
    )


CASES = {
    "I": ((9, 9), 60),
    "IIa": ((5, 16), 30),
    "IIb": ((16, 5), 30),
    "III": ((12, 12), 0),
}
d1, d2 = np.meshgrid(*[(np.arange(1000) + 0.5) / 50] * 2)
counted = []
_, axes = plt.subplots(1, 4, figsize=(7, 2.3), sharey=True)
for ax, (name, (q, floor)) in zip(axes, CASES.items()):
    short = np.maximum(floor - sandwich.profit(q[0], d1) - sandwich.profit(q[1], d2), 0)
    counted.append(short.mean())
    assert np.isclose(region_integral(q, floor), kiosk.outcome(q).shortfall(floor))
    ax.contourf(d1, d2, short, np.linspace(1e-9, 135, 10), cmap="Blues", vmin=-50)
    ax.plot(*q, "k+", ms=8)
    ax.set(
        title=f"Case {name}: {short.mean():.1f}",
        xlabel="demand 1",
        aspect=1,
        xticks=[0, 10, 20],
        yticks=[0, 10, 20],
    )
axes[0].set_ylabel("demand 2")
figure(
    "**Figures 5.1 to 5.4.** The shortfall below the threshold, darker where it is deeper, and its mean. The cross is "
    "the order; the thresholds are 60, 30, 30 and 0.",
    alt="Four squares of demand, shaded in the lower left corner and, in three of them, along the axes.",
)
for number, name in enumerate(CASES, 1):
    claims.illustrate(
        f"Figure 5.{number}",
        f"Case {name}, drawn from the model for an order of our choice.",
    )
claims.check(
    "Integrals of section 5.3",
    [region_integral(*case) for case in CASES.values()],
    counted,
    "Integrating region by region agrees with a million pairs of demands. We read the limits from the regions, since the "
    "scan garbles several.",
    tolerance=1e-3,
    reason="a grid of 1,000 by 1,000",
)

# %% [markdown]
# ## The linear program
#
# To go further, the thesis cuts each demand into $N$ equally likely intervals, and writes a linear program over all
# their combinations. It does not say which point stands for an interval. The midpoint in probability reproduces its
# tables.


# %%
def midpoints(demand, n=100):
    return demand.ppf((np.arange(n) + 0.5) / n)


def program(products, demands, tail=0.05):
    """Section 5.4.1 for two products: the orders, each grid point's profit, and the CVaR."""
    q, threshold = cp.Variable(2, nonneg=True), cp.Variable()
    each, constraints = cp.Variable((2, 100)), []
    for i, (p, demand) in enumerate(zip(products, demands)):
        leftovers = cp.pos(q[i] - midpoints(demand))
        constraints.append(each[i] <= p.margin * q[i] - p.price * leftovers)
    profit = each[0][:, None] + each[1][None, :]  # all 10,000 combinations
    return q, each, threshold - cp.mean(cp.pos(threshold - profit)) / tail, constraints


def solve(objective, constraints):
    problem = cp.Problem(cp.Maximize(objective), constraints)
    return problem.solve(cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)


# %% [markdown]
# Each table below gives the printed answer, then the same program solved afresh, and then the answer for the
# continuous demand itself, which the library gets without a grid of scenarios. The base case, Table 6.9, is the
# kiosk.


# %% tags=["hide-input"]
def pair(q):
    return f"{q[0]:.2f}, {q[1]:.2f}"


def audit(caption, rows):
    """A row is: products, demands, tail, printed CVaR, printed orders."""
    lines = {}
    for name, (products, demands, tail, value, orders) in rows.items():
        q, _, cvar, constraints = program(products, demands, tail)
        on_grid = solve(cvar, constraints)
        grids = [nv.Scenarios(midpoints(demand)) for demand in demands]
        # The printed orders are optimal on the grid, or tie with the optimum to their rounding.
        assert on_grid - nv.Portfolio(products, grids).outcome(orders).cvar(tail) < 0.02
        exact = nv.Portfolio(products, demands).solve(nv.CVaR(tail))
        lines[name] = (
            value,
            f"{orders[0]:g}, {orders[1]:g}",
            on_grid,
            pair(q.value),
            exact.value,
            pair(exact.order),
        )
    columns = pd.MultiIndex.from_product(
        [["printed", "100 midpoints", "continuous"], ["CVaR", "orders"]]
    )
    frame = pd.DataFrame(lines.values(), list(lines), columns)
    table(frame, caption)
    return frame["printed", "CVaR"], frame["100 midpoints", "CVaR"]


DIGIT = {"tolerance": 0.01, "reason": "the last printed digit"}
both = [sandwich, sandwich]
claims.illustrate("Table 6.9", "It lists the inputs of the base case, which we use.")
printed = {
    10: (4.13, (1.8, 1.55)),
    20: (5.68, (2.5, 2.5)),
    40: (8.26, (3.1, 3.6)),
    80: (12.72, (3.9, 5.4)),
    100: (14.81, (4.3, 6.3)),
}
rows = {
    f"U(0, {b})": (both, [flat, stats.uniform(0, b)], 0.05, *row)
    for b, row in printed.items()
}
found = audit("Table 6.10. The second product's demand grows.", rows)
claims.check("Table 6.10", *found, "Every row holds for 100 midpoints.", **DIGIT)

printed = {
    0: (5.68, (2.5, 2.5)),
    4: (28.47, (1.94, 5.74)),
    8: (50.96, (1.26, 8.86)),
    9: (56.46, (0.96, 9.51)),
}
rows = {
    f"U({a}, {20 - a})": (both, [flat, stats.uniform(a, 20 - 2 * a)], 0.05, *row)
    for a, row in printed.items()
}
found = audit("Table 6.11. The second product's demand narrows.", rows)
note = "Every optimum holds for 100 midpoints. The column of coefficients of variation repeats the slip of Table 6.4b."
claims.check("Table 6.11", *found, note, **DIGIT)

# %% [markdown]
# As under the VaR limit, more demand for one product raises both orders. But a *safer* second product now lowers the
# order of the first. The worst days are then all due to the first product, so it bears the whole tail. The safer
# product's share rises whatever the margins, and rises most when leftovers are costly.

# %%
lows, shares = np.arange(0, 24, 4), {}
_, ax = plt.subplots(figsize=(7, 3.1))
for cost, style in ((8, "-"), (4, "--"), (2, ":")):
    shops = [
        nv.Portfolio(
            [nv.Product(10, cost)] * 2,
            [stats.uniform(0, 60), stats.uniform(a, 60 - 2 * a)],
        )
        for a in lows
    ]
    shares[cost] = np.array(
        [(q := shop.solve(nv.CVaR(0.05)).order)[1] / q.sum() for shop in shops]
    )
    ax.plot(
        (60 - 2 * lows) / 60 / np.sqrt(3),
        100 * shares[cost],
        style,
        color=COLOURS["CVaR"],
        label=f"cost {cost}",
    )
ax.set(xlabel="CV of product 2's demand", ylabel="its share of the order (%)")
ax.invert_xaxis()
ax.legend()
figure(
    "**Figure 6.5.** As the second product gets safer, from left to right, it takes over the order. The price is 10.",
    alt="Three curves rise from a share of 50%; the one for the highest cost rises fastest.",
)
ordered = (shares[8] > shares[4])[1:] & (shares[4] > shares[2])[1:]
claims.check(
    "Figure 6.5",
    True,
    ordered,
    "The higher the overage cost, the larger the safer product's share.",
)

# %% [markdown]
# The next two tables change the second product's costs, with exponential demands of mean 10. Anything that makes one
# product more attractive raises the order of both.

# %% tags=["hide-input"]
skewed = [stats.expon(scale=10)] * 2
printed = {
    2: (4.72, (1.59, 2.06)),
    3: (3.65, (1.44, 1.68)),
    4: (2.92, (1.31, 1.31)),
    5: (2.39, (1.11, 1.03)),
}
rows = {
    f"c_o = {c}": ([sandwich, nv.Product(6 + c, c)], skewed, 0.05, *row)
    for c, row in printed.items()
}
claims.check(
    "Table 6.12",
    *audit("Table 6.12. The overage cost rises.", rows),
    "Every row holds for 100 midpoints.",
    **DIGIT,
)

printed = {
    4: (1.69, (0.78, 0.91)),
    5: (2.28, (1.04, 1.13)),
    6: (2.92, (1.31, 1.31)),
    7: (3.58, (1.45, 1.34)),
}
rows = {
    f"c_u = {c}": ([sandwich, nv.Product(4 + c, 4)], skewed, 0.05, *row)
    for c, row in printed.items()
}
claims.check(
    "Table 6.13",
    *audit("Table 6.13. The underage cost rises.", rows),
    "Every row holds for 100 midpoints.",
    **DIGIT,
)

# %% [markdown]
# Finally the tail itself shrinks. Watch the grid's CVaR and the continuous one part company. The lowest midpoint is
# 0.1, not 0, so the grid has no truly terrible day, and it flatters a thin tail.

# %% tags=["hide-input"]
printed = {
    0.75: (19.17, 4.7),
    0.8: (15.89, 4.3),
    0.85: (12.61, 3.9),
    0.9: (9.24, 3.3),
    0.95: (5.68, 2.5),
    0.98: (3.2, 1.7),
    0.99: (2.5, 1.1),
}
rows = {
    f"β = {beta}": (both, [flat, flat], 1 - beta, value, (q, q))
    for beta, (value, q) in printed.items()
}
found = audit("Table 6.14. The confidence level rises.", rows)
excess = found[1].iloc[-1] / kiosk.solve(nv.CVaR(0.01)).value - 1
note = f"Every row holds for 100 midpoints. At β = 0.99 that grid overstates the CVaR of the continuous demand by {excess:.0%}."
claims.check("Table 6.14", *found, note, **DIGIT)

# %% [markdown]
# ## A limit on CVaR
#
# The second model (5.3) maximises mean profit while CVaR stays above a floor. The thesis takes that floor from a
# simulation of its VaR optimum, and finds nearly the same orders. It does not print the floors, so we take the exact
# CVaR of each VaR optimum.

# %% tags=["hide-input"]
printed = {
    0: (63.56, "7.88, 7.9"),
    4: (81.2, "10.94, 10.66"),
    8: (91.2, "11.9, 10.38"),
    9: (93.6, "12, 10.2"),
}
lines = {}
for a, (profit, orders) in printed.items():
    shop = nv.Portfolio(both, [flat, stats.uniform(a, 20 - 2 * a)])
    by_var = shop.solve(nv.VaRLimit(0, 0.05))
    by_cvar = shop.solve(nv.CVaRLimit(by_var.outcome.cvar(0.05), 0.05))
    assert np.allclose(by_var.order, by_cvar.order, atol=0.02)
    lines[f"U({a}, {20 - a})"] = (
        orders,
        profit,
        by_cvar.criterion.floor,
        pair(by_cvar.order),
        by_cvar.value,
    )
found = pd.DataFrame(
    lines.values(),
    list(lines),
    ["printed orders", "profit", "our floor", "optimum", "its profit"],
)
table(found, "Table 6.16. The last printed row has a stray entry, which we leave out.")
note = "The floors are not printed. With the CVaR of the VaR optimum as the floor, both models give the same orders."
claims.illustrate(
    "Table 6.16", note, published=found["profit"], computed=found["its profit"]
)

# %% [markdown]
# ## From four products to thirty
#
# The program has $N^m$ combinations for $m$ products, so the thesis drops to 20 intervals and stops at four products.
# Convolution has no such limit. Its cost grows in proportion to the number of products, and it gives the slopes in
# all the orders at once.

# %%
sizes = [1, 2, 3, 4, 6, 10, 15, 20, 30]
best = [nv.Portfolio([sandwich] * n, [flat] * n).solve(nv.CVaR(0.05)) for n in sizes]
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.plot(sizes, [b.order.mean() for b in best], color=COLOURS["CVaR"])
left.plot(sizes[:4], [0.5, 2.5, 3, 4.5], "ko", ms=4)
right.plot(sizes, [b.value / n for b, n in zip(best, sizes)], color=COLOURS["CVaR"])
right.plot(sizes[:4], np.array([1.8, 5.6, 18.2, 29.4]) / sizes[:4], "ko", ms=4)
neutral = nv.Newsvendor(sandwich, flat).solve()
for ax, level, name in (
    (left, neutral.order, "order of each product"),
    (right, neutral.value, "CVaR per product"),
):
    ax.axhline(level, color=COLOURS["ExpectedProfit"], ls=":")
    ax.annotate("risk-neutral", (1, level), (0, -13), textcoords="offset points")
    ax.set(xlabel="number of products", ylabel=name, ylim=(0, None))
figure(
    "With more independent products, the cautious vendor slowly comes to act like a neutral one. Dots are Table 6.15.",
    alt="Order and CVaR per product rise with the number of products, towards the risk-neutral levels.",
)
assert (
    np.allclose([b.value for b in best[:2]], [1.8, 5.6], atol=0.01)
    and 29 < best[3].value < 30
)
assert np.allclose([b.order.mean() for b in best[:2]], [0.6, 2.4], atol=0.05)


# %%
def per_product(n):
    outcome = nv.Portfolio([sandwich] * n, [flat] * n).outcome([12] * n)
    levels, worst = np.linspace(-50, 75, 126), outcome.cvar(0.05) / n
    _, ax = plt.subplots(figsize=(7, 2.8))
    ax.plot(
        levels, outcome.probability_below(n * levels), color=COLOURS["ExpectedProfit"]
    )
    ax.axvline(worst, color=COLOURS["CVaR"])
    ax.set(
        xlabel="profit per product",
        ylabel="chance of earning less",
        ylim=(-0.03, 1.03),
        title=f"The worst 5% average {worst:.1f}",
    )


explorer(
    per_product,
    sizes,
    label="{} kinds of sandwich",
    start=3,
    caption="With 12 of each, the mean per product stays at 36, while the worst days (blue line) move towards it.",
    alt="The distribution of profit per product, with the mean of its worst 5% marked",
)

# %% [markdown]
# ## Where the recomputation differs
#
# ### The program does work in Table 6.8
#
# Table 6.8 maximises the CVaR of *profit* for two exponential products in three ways. The four nonlinear programs
# give 2.88, and simulation agrees. The linear program gives 0.6. The thesis concludes that the linear program does
# not apply, perhaps because the function is concave.
#
# But maximising a concave CVaR of profit is the same as minimising a convex CVaR of loss. Indeed the third row of
# Table 6.12 is this very problem, solved by the program. The printed answer, 0.05 of each, is the lowest grid point:
# the order for the *worst case*. The program returns just that if the probabilities are left out of its sum, which is
# the likely cause.

# %% tags=["hide-input"]
lines = {}
for name, tail in (("the program", 0.05), ("without its probabilities", 0.05 / 10_000)):
    q, _, cvar, constraints = program(both, skewed, tail)
    lines[name] = solve(cvar, constraints), pair(q.value)
exact = nv.Portfolio(both, skewed).solve(nv.CVaR(0.05))
rows = {
    "printed: nonlinear programs": (2.88, "1.29, 1.29"),
    "continuous demand": (exact.value, pair(exact.order)),
    "printed: linear program": (0.6, "0.05, 0.05"),
    **lines,
}
table(pd.DataFrame(rows.values(), list(rows), ["CVaR", "orders"]), "Table 6.8.")
assert (
    abs(exact.value - 2.88) < 0.005
    and abs(lines["without its probabilities"][0] - 0.6) < 0.005
)
note = "The nonlinear optimum holds, but the linear program does apply. The printed 0.6 is what it gives without its probabilities."
claims.check(
    "Table 6.8", 0.6, lines["the program"][0], note, expect="corrected", **DIGIT
)

# %% [markdown]
# ### Table 6.15 does not come from 20 midpoints
#
# With the stated 20 intervals, the program gives other values than those printed, and we found no grid that gives
# them all. The printed 18.2 for three products is more than any order can earn with the true demand. The printed
# *orders* are nonetheless close to optimal, and the trend holds.

# %% tags=["hide-input"]
lines = {}
for n, (value, order), exact in zip(
    range(1, 5), [(1.8, 0.5), (5.6, 2.5), (18.2, 3), (29.4, 4.5)], best
):
    # Identical products and a concave objective: some optimum has equal orders.
    coarse = nv.Portfolio([sandwich] * n, [nv.Scenarios(midpoints(flat, 20))] * n)
    on_grid = optimize.minimize_scalar(
        lambda q, s=coarse, n=n: -s.outcome([q] * n).cvar(0.05),
        bounds=(0, 8),
        options={"xatol": 1e-7},
    )
    true = nv.Portfolio([sandwich] * n, [flat] * n).outcome([order] * n).cvar(0.05)
    assert true > 0.97 * exact.value
    lines[f"{n} products" if n > 1 else "1 product"] = (
        value,
        float(order),
        -on_grid.fun,
        on_grid.x,
        exact.value,
        exact.order.mean(),
    )
found = pd.DataFrame(
    lines.values(),
    list(lines),
    pd.MultiIndex.from_product(
        [["printed", "20 midpoints", "continuous"], ["CVaR", "order"]]
    ),
)
table(found, "Table 6.15.")
claims.check(
    "Table 6.15",
    found["printed", "CVaR"],
    found["20 midpoints", "CVaR"],
    f"The stated 20 intervals give other values. For the true demand the optima are {', '.join(f'{b.value:.2f}' for b in best[:4])}.",
    tolerance=0.05,
    reason="one printed decimal",
    expect="corrected",
)

# %% [markdown]
# ### The objective of section 5.4.2
#
# In the program for a CVaR limit, the leftovers in the objective lack their probabilities. As printed, every leftover
# is charged 100 times, and the program orders next to nothing. Table 6.16 must have been computed with them.

# %% tags=["hide-input"]
q, each, cvar, constraints = program(both, [flat, flat])
floor = kiosk.outcome([7.9, 7.9]).cvar(0.05)
leftovers = sum(cp.sum(cp.pos(q[i] - midpoints(flat))) for i in range(2))
as_printed = solve(6 * cp.sum(q) - 10 * leftovers, [*constraints, cvar >= floor])
weighted = solve(cp.sum(each) / 100, [*constraints, cvar >= floor])
note = "The leftovers in the objective need their probabilities. Example: the base case, with the CVaR of orders (7.9, 7.9) as the floor."
claims.check(
    "Objective of section 5.4.2",
    as_printed,
    weighted,
    note,
    expect="corrected",
    **DIGIT,
)

# %% [markdown]
# ## Beyond the thesis: correlated demand
#
# The thesis closes by asking what correlation would do. A rainy day keeps customers from both sandwiches, so it is
# the usual case. We keep each demand uniform on $[0, 20]$, and join the two by correlated normal scores. A portfolio
# on scenarios takes any dependence.

# %%
scores = stats.norm.ppf(stats.qmc.Sobol(2, rng=0).random(8192))


def correlated_kiosk(rho):
    second = rho * scores[:, 0] + np.sqrt(1 - rho**2) * scores[:, 1]
    days = flat.ppf(stats.norm.cdf(np.column_stack([scores[:, 0], second])))
    return nv.Portfolio([sandwich, sandwich], days)


# %%
rhos = np.array([-0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1])
shops = [correlated_kiosk(rho) for rho in rhos]
orders = [shop.solve(nv.CVaR(0.05)).order.mean() for shop in shops]
losses = [shop.outcome([7.9, 7.9]).probability_below(0) for shop in shops]
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.plot(rhos, orders, "o-", ms=4, color=COLOURS["CVaR"])
left.set(
    xlabel="correlation",
    ylabel="order of each (units)",
    title="The best order for CVaR",
    ylim=(0, None),
)
right.plot(rhos, 100 * np.array(losses), "o-", ms=4, color=COLOURS["VaRLimit"])
right.axhline(5, color=COLOURS["muted"], ls=":")
right.set(
    xlabel="correlation",
    ylabel="days with a loss (%)",
    title="Ordering 7.9 of each, as if independent",
    ylim=(0, None),
)
figure(
    "Correlation undoes the benefit of variety. At a correlation of 0.5, the order that promised a loss on 5% of days "
    "delivers one on about 10%.",
    alt="Left: the CVaR order falls as correlation rises. Right: the chance of a loss rises through 5% at zero correlation.",
)
assert (
    abs(losses[5] - 0.1) < 0.01
    and abs(orders[-1] - 0.6) < 0.05
    and abs(orders[3] - best[1].order.mean()) < 0.1
)

# %% [markdown]
# With perfect correlation the two sandwiches are one product, and the order falls back to 0.6. Assuming independence
# is therefore not a neutral simplification: when demands move together, it errs on the dangerous side. With real
# sales, give the library whole days as scenarios, so that the dependence comes along.
#
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run aker_cvar -p budget 200`. Each list has
# an entry per product, and demands are independent gamma distributions.

# %% tags=["parameters"]
prices = [10, 12, 8]
costs = [4, 7, 5]
demand_means = [10, 25, 40]
demand_sds = [6, 10, 12]
tail = 0.05
budget = 400

# %%
yours = nv.Portfolio(
    [nv.Product(price, cost) for price, cost in zip(prices, costs, strict=True)],
    [
        stats.gamma((m / s) ** 2, scale=s**2 / m)
        for m, s in zip(demand_means, demand_sds, strict=True)
    ],
    constraints=[nv.Budget(budget)],
)
frontier = yours.frontier(tail, points=5)
frontier.columns = [
    "mean profit",
    "CVaR",
    *(f"order {i + 1}" for i in range(len(prices))),
]
table(frontier, "From the safest order to the most profitable.", ".1f")

# %% [markdown]
# ## Exercises
#
# ### Exercise: by hand
#
# For one sandwich, show that the best CVaR order is 0.6, and that it earns 1.8 on the worst 5% of days.

# %% [markdown]
# **Solution.** The order is $F^{-1}(0.05 \times 0.6) = 0.6$. On the worst 5% of days, demand is uniform on $[0, 1]$,
# so mean sales are $0.6 - 0.6^2/2 = 0.42$. Revenue is 4.2, and the purchase costs 2.4.

# %%
alone = nv.Newsvendor(sandwich, flat).solve(nv.CVaR(0.05))
assert np.allclose([alone.order, alone.value], [0.6, 1.8])

# %% [markdown]
# ### Exercise: how fine a grid?
#
# How many midpoints per product does the kiosk need before the CVaR of its best order for a 1% tail is right to
# within 5%?

# %% [markdown]
# **Solution.** About 200, which for two products is already 40,000 scenarios. Only the lowest few points of each grid fall in so thin a tail.

# %%
exact = kiosk.solve(nv.CVaR(0.01))
for n in (50, 100, 200, 400):
    coarse = nv.Portfolio([sandwich] * 2, [nv.Scenarios(midpoints(flat, n))] * 2)
    error = coarse.outcome(exact.order).cvar(0.01) / exact.value - 1
    print(f"{n} midpoints: {error:+.1%}")
assert 0 < error < 0.05

# %% [markdown]
# ### Exercise: the stricter limit
#
# Explain why an order whose worst 5% of days average at least 0 loses money on at most 5% of days. How much mean
# profit does the stricter limit cost the kiosk?

# %% [markdown]
# **Solution.** The mean of the worst 5% of days is at most the best of those days. If the mean is at least zero, so
# is every day outside the tail. In return for the lost profit, the problem has one peak, and the losses are small as
# well as rare.

# %%
for limit in nv.VaRLimit(0, 0.05), nv.CVaRLimit(0, 0.05):
    outcome = kiosk.solve(limit).outcome
    chance = outcome.probability_below(0)
    print(
        f"{type(limit).__name__}: mean {outcome.mean:.1f}, losses on {chance:.1%} of days"
    )

# %% [markdown]
# ### Exercise: is a poor product worth stocking?
#
# The kiosk sells one sandwich, and is offered a second with the same demand, a price of 10 and a cost of 9. On its
# own, its best CVaR is tiny. How much does it add to the kiosk's best CVaR? Why?

# %% [markdown]
# **Solution.** Just what it earns on its own. It can never add less, since the CVaR of a sum is at least the sum of the CVaRs. Here it adds no more, because the two are left over on only 3% and 0.5% of days. All those days fit inside the tail, so no leftover escapes it.

# %%
poor = nv.Product(10, 9)
own = [nv.Newsvendor(p, flat).solve(nv.CVaR(0.05)).value for p in (sandwich, poor)]
together = nv.Portfolio([sandwich, poor], [flat, flat]).solve(nv.CVaR(0.05)).value
assert np.isclose(together - own[0], own[1], atol=1e-3)
print(f"On its own {own[1]:.3f}; added to the kiosk {together - own[0]:.3f}")

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
