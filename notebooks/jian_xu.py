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
# # Jian and Xu: the vendor who hopes
#
# Two florists buy the same bouquets at 8 and sell them at 12. An unsold bouquet fetches 2, and a customer turned away
# costs 4. Both expect about 150 customers, give or take 50. The first has a loan to repay, and judges an order by her
# worst 10% of days. The second dreams of a record day, and judges it by her best half. A risk-neutral florist would
# buy 159. We shall find that the first buys 119 and the second 189, and that the second has much the harder problem.
#
# In this chapter you will learn
#
# - how to get the whole distribution of profit from the distribution of demand;
# - that the bad days come from one end of demand or from both, depending on the order;
# - how to model a taste for risk with the *upper* tail;
# - why a risk seeker's objective can have several peaks, so that a local search is unsafe.
#
# We reproduce Jian Hui-yun and Xu Min-li, *Conditional value-at-risk approach and its optimization of newsvendor with
# risk preference* (Central South University, 2013). The paper is in Chinese, with an English abstract, so this
# chapter follows it closely enough to be read in its place. We worked from a scan of the printed article without its
# figures. Its distribution of profit and all its formulas for the best order hold. Three side remarks do not.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import nvlib as nv
from nvlib import plots
from nvlib.book import Claims, explorer, figure, table
from nvlib.plots import COLOURS, label_lines

plt.style.use(plots.STYLE)
claims = Claims("jian_xu")

bouquet = nv.Product(price=12, cost=8, salvage=2, penalty=4)
customers = stats.truncnorm(-3, 4, loc=150, scale=50)  # a normal, cut to [0, 350]
florist = nv.Newsvendor(bouquet, customers)
attitudes = nv.CVaR(0.1), nv.ExpectedProfit(), nv.UpsideCVaR(0.5)
orders = [florist.solve(attitude, integer=True).order for attitude in attitudes]
assert orders == [119, 159, 189]

# %% [markdown]
# ## The model
#
# | Paper | Meaning | In `nvlib` |
# |:--|:--|:--|
# | $p, w, v, s$ | price, cost, salvage value, shortage penalty | `price`, `cost`, `salvage`, `penalty` |
# | $q$ | the order | `order` |
# | $X$, on $[0, u_h]$ | demand, with distribution $F$ and density $f$ | `demand` |
# | $Z$, $G$ | profit, and its distribution | `outcome` |
# | $z_\beta$ | value at risk: the $\beta$-quantile of profit | `outcome.quantile(beta)` |
# | $\mathrm{CVaR}_\beta$ | mean profit of the worst $\beta$ | `CVaR(tail=beta)` |
# | $\mathrm{CVaRT}_\beta$ | mean profit of the best $1 - \beta$ | `UpsideCVaR(tail=1 - beta)` |
#
# Take care: here $\beta$ is the share of bad days, while in [Gotoh and Takano](gotoh_takano.ipynb) that share is
# $1 - \beta$.
#
# The paper's example has the florists' prices, and a normal demand with mean 150 and "variance 50", cut at zero and
# at four standard deviations above the mean. We read 50 as the standard deviation. With a variance of 50, demand
# would end below 179, and the jump that the paper describes at an order of 200 could not occur.
#
# To check the formulas we use 100,000 equally likely demands, and sort their profits.


# %%
def many_days(demand, n=100_000):
    return demand.ppf((np.arange(n) + 0.5) / n)


def by_sorting(product, days, q, beta):
    """The value at risk, the mean of the worst beta, and the mean of the rest."""
    cut = round(beta * len(days))
    profits = np.partition(product.profit(q, days), cut)
    return profits[cut], profits[:cut].mean(), profits[cut:].mean()


def best_by_sorting(product, days, beta, which):
    """The order that maximises one of those figures: a grid, then a local search."""
    grid = np.linspace(0, days[-20], 41)
    peak = grid[np.argmax([by_sorting(product, days, q, beta)[which] for q in grid])]
    return optimize.minimize_scalar(
        lambda q: -by_sorting(product, days, q, beta)[which],
        bounds=(max(peak - grid[1], 0), peak + grid[1]),
    ).x


days = many_days(customers)
VAR, LOWER, UPPER = range(3)
GRID = {"tolerance": 0.1, "reason": "the sorted demands are a grid"}

# %% [markdown]
# ## The distribution of profit
#
# Against demand, profit is a tent. It rises with slope $p - v$ until demand reaches the order, peaks at $(p - w)q$,
# and then falls with slope $s$. Its two feet are at $t_1 = -(w - v)q$ for no demand, and
# $t_2 = (p + s - w)q - s\,u_h$ for the highest.
#
# Profit is at most $z$ when demand lies outside the two points where the tent has that height:
#
# $$
# q_1 = \frac{(w - v)q + z}{p - v}, \qquad q_2 = \frac{(p + s - w)q - z}{s}.
# $$
#
# So the distribution of profit is the sum of two tails of demand,
#
# $$
# G(z) = F(q_1) + 1 - F(q_2). \tag{1–3}
# $$
#
# If $z$ is below one of the feet, that side adds nothing.

# %%
no_penalty = nv.Product(12, 8, 2)
panels = [
    (bouquet, 220, "(a) a large order: low demand"),
    (bouquet, 40, "(b) a small order: high demand"),
    (bouquet, 118, "(c) in between: both ends"),
    (no_penalty, 118, "(d) no penalty: low demand"),
]
demands = np.linspace(0, 350, 701)
_, axes = plt.subplots(2, 2, figsize=(7, 4.6), sharex=True, sharey=True)
for ax, (product, q, title) in zip(axes.flat, panels):
    tent = product.profit(q, demands)
    level = nv.Newsvendor(product, customers).outcome(q).quantile(0.1)
    ax.plot(demands, tent, color=COLOURS["ExpectedProfit"])
    ax.axhline(level, color=COLOURS["muted"], ls="--", lw=1)
    ax.fill_between(
        demands, tent, level, where=tent < level, color=COLOURS["CVaR"], alpha=0.4
    )
    ax.set(title=title)
plt.setp(axes[1], xlabel="demand (bouquets)")
plt.setp(axes[:, 0], ylabel="profit")
figure(
    "**Figure 1.** Where the worst 10% of days come from depends on the order. The dashed line is the value at risk.",
    alt="Four tent-shaped profit curves, with the part under the value at risk shaded on the left, the right, or both.",
)
claims.illustrate("Figure 1", "A diagram, drawn at the paper's prices for β = 0.1.")


# %%
def edges(product, q, z):
    """The paper's q1 and q2."""
    low = (product.overage * q + z) / (product.price - product.salvage)
    return low, (product.underage * q - z) / product.penalty


def G(product, demand, q, z):
    q1, q2 = edges(product, q, z)
    return demand.cdf(q1) + demand.sf(q2)


printed, counted = [], []
_, axes = plt.subplots(1, 2, figsize=(7, 3), sharey=True)
for ax, q, title in zip(
    axes, (150, 60), ("(a) order 150: $t_1 < t_2$", "(b) order 60: $t_2 < t_1$")
):
    feet = bouquet.profit(q, [0, 350])
    levels = np.linspace(feet.min(), 4 * q, 200)
    printed += list(G(bouquet, customers, q, levels))
    counted += list(
        np.searchsorted(np.sort(bouquet.profit(q, days)), levels, side="right")
        / len(days)
    )
    ax.plot(levels, printed[-200:], color=COLOURS["ExpectedProfit"])
    ax.plot(levels[::14], counted[-200::14], "o", ms=4, color=COLOURS["CVaR"])
    for foot, name in zip(feet, ("$t_1$", "$t_2$")):
        ax.axvline(foot, color=COLOURS["muted"], ls=":", lw=1)
        ax.annotate(name, (foot, 0.92), (4, 0), textcoords="offset points")
    ax.set(title=title, xlabel="profit z")
axes[0].set_ylabel("chance of at most z")
figure(
    "**Figure 2.** The distribution of profit, from the formula (line) and by counting days (dots). Between the two "
    "feet only one end of demand contributes.",
    alt="Two rising distribution functions of profit, with dots from counting that lie on the lines.",
)
note = "The distribution of profit agrees with a count of days."
claims.check(
    "Equations (1)–(3)",
    printed,
    counted,
    note,
    tolerance=2e-5,
    reason="one day in 100,000 at each edge",
)
claims.illustrate(
    "Figure 2",
    "The two orders are not printed. We chose one on each side of 100, where the feet swap.",
)

# %% [markdown]
# ## The three regions of the value at risk
#
# The value at risk solves $G(z_\beta) = \beta$, and Figure 1 shows that there are three cases. They are separated by
# the two orders at which the value at risk passes a foot of the tent:
#
# $$
# q_l = \frac{s\,F^{-1}(1 - \beta)}{p + s - v}, \qquad q_h = \frac{(p - v)\,F^{-1}(\beta) + s\,u_h}{p + s - v}.
# $$
#
# | Region | The bad days | Value at risk |
# |:--|:--|:--|
# | $q \ge q_h$ | low demand | $(p - v)F^{-1}(\beta) - (w - v)q$, eq. (4) |
# | $q \le q_l$ | high demand | $(p + s - w)q - sF^{-1}(1 - \beta)$, eq. (5) |
# | between | both ends | the root of $F(q_1) + 1 - F(q_2) = \beta$, eq. (6) |


# %% tags=["hide-input"]
def regions(product, demand, beta):
    """The paper's q_l and q_h."""
    rise, s = product.price - product.salvage, product.penalty
    return s * demand.isf(beta) / (rise + s), (
        rise * demand.ppf(beta) + s * demand.support()[1]
    ) / (rise + s)


def value_at_risk(product, demand, q, beta):
    q_l, q_h = regions(product, demand, beta)
    if q >= q_h:
        return (product.price - product.salvage) * demand.ppf(
            beta
        ) - product.overage * q
    if q <= q_l:
        return product.underage * q - product.penalty * demand.isf(beta)
    return optimize.brentq(
        lambda z: G(product, demand, q, z) - beta,
        -product.overage * q - 1e4,
        product.margin * q,
    )


def integral(product, demand, q, start, stop):
    """Profit, integrated over a stretch of demand by Gauss's rule on each side of the order."""
    total = 0
    for a, b in ((start, min(q, stop)), (max(q, start), stop)):
        if a < b:
            total += integrate.fixed_quad(
                lambda x: product.profit(q, x) * demand.pdf(x), a, b, n=60
            )[0]
    return total


def tail_means(product, demand, q, beta):
    """Equations (8)-(10) and (19), (21), (23): both are integrals between the edges q1 and q2."""
    end = demand.isf(1e-15)
    q1, q2 = np.clip(edges(product, q, value_at_risk(product, demand, q, beta)), 0, end)
    outside = integral(product, demand, q, 0, q1) + integral(
        product, demand, q, q2, end
    )
    return outside / beta, integral(product, demand, q, q1, q2) / (1 - beta)


def both_ways(demand, days):
    """The three figures by formula and by sorting, for orders in every region."""
    settings = list(itertools.product((20, 50, 120, 150, 260), (0.1, 0.6)))
    formulas = [
        (value_at_risk(bouquet, demand, q, b), *tail_means(bouquet, demand, q, b))
        for q, b in settings
    ]
    return np.transpose(formulas), np.transpose(
        [by_sorting(bouquet, days, q, b) for q, b in settings]
    )


formulas, sorted_ = both_ways(customers, days)
note = "The value at risk agrees with sorting in all three regions."
claims.check("Equations (4)–(6)", formulas[VAR], sorted_[VAR], note, **GRID)

# %% [markdown]
# ## The cautious florist
#
# The paper defines CVaR as the mean profit below the value at risk, eq. (7). Its main device is to integrate over
# *demand* instead of profit, since we know which demands make the bad days:
#
# $$
# \mathrm{CVaR}_\beta = \frac{1}{\beta} \left( \int_0^{q_1} Z\, dF + \int_{q_2}^{u_h} Z\, dF \right). \tag{8–10}
# $$
#
# One more bouquet loses $w - v$ on each bad day of low demand, and gains $p + s - w$ on each of high demand. So CVaR
# rises in a straight line up to $q_l$, and falls in a straight line after $q_h$. In between, it peaks where
# $(w - v)F(q_1) = (p + s - w)(1 - F(q_2))$, eq. (11). Together with (6) this gives
#
# $$
# q^* = \frac{p - v}{T}\, F^{-1}\!\left(\beta\,\frac{p + s - w}{T}\right)
#     + \frac{s}{T}\, F^{-1}\!\left(1 - \beta\,\frac{w - v}{T}\right), \tag{12}
# $$
#
# where $T = p + s - v$.
#
# This is Gotoh and Takano's (10) in other letters. Their $E + U$ is $p + s - v$, their $E + V$ is $p - v$, and their
# $\beta$ is $1 - \beta$. The two papers reach it by different roads: theirs minimises over a threshold, and this one
# works from the distribution.


# %%
def equation_12(product, demand, beta):
    p, w, v, s = product.price, product.cost, product.salvage, product.penalty
    low = demand.ppf(beta * (p + s - w) / (p + s - v))
    high = demand.ppf(1 - beta * (w - v) / (p + s - v))
    return ((p - v) * low + s * high) / (p + s - v)


def gotoh_takano_10(product, demand, beta):
    E, U, V = product.overage, product.underage, product.margin
    low, high = demand.ppf([U * (1 - beta) / (E + U), (E * beta + U) / (E + U)])
    return ((E + V) * low + (U - V) * high) / (E + U)


for beta in np.linspace(0.01, 1, 12):
    ours = equation_12(bouquet, customers, beta)
    assert np.isclose(ours, gotoh_takano_10(bouquet, customers, 1 - beta))


# %%
def shade_regions(ax, product, demand, beta):
    for edge, name in zip(regions(product, demand, beta), ("$q_l$", "$q_h$")):
        if np.isfinite(edge):
            ax.axvline(edge, color=COLOURS["muted"], ls=":", lw=1)
            ax.annotate(
                name, (edge, 0.03), (4, 0), ax.get_xaxis_transform(), "offset points"
            )


orders = np.linspace(0, 260, 261)
cautious = florist.solve(nv.CVaR(0.1))
_, ax = plt.subplots()
ax.plot(
    orders,
    florist.outcome(orders).quantile(0.1),
    "--",
    color=COLOURS["VaRLimit"],
    label="value at risk",
)
ax.plot(orders, florist.outcome(orders).cvar(0.1), color=COLOURS["CVaR"], label="CVaR")
ax.plot(cautious.order, cautious.value, "o", color=COLOURS["CVaR"])
shade_regions(ax, bouquet, customers, 0.1)
ax.set(xlabel="order (bouquets)", ylabel="profit")
label_lines(ax)
figure(
    "**Figure 3.** For the worst 10% of days, CVaR is straight in the outer regions and peaks in the middle one. "
    "We add the value at risk, which peaks further right.",
    alt="CVaR and value at risk against the order: two concave curves, with peaks between the marks q_l and q_h.",
)
claims.check(
    "Equations (7)–(10)",
    formulas[LOWER],
    sorted_[LOWER],
    "CVaR agrees with sorting in all three regions.",
    **GRID,
)
betas = [0.02, 0.1, 0.5, 0.9]
searched = [best_by_sorting(bouquet, days, beta, LOWER) for beta in betas]
note = "The best order agrees with a search. It is Gotoh and Takano's (10), with β and 1 − β exchanged."
claims.check(
    "Equations (11)–(12)",
    [equation_12(bouquet, customers, b) for b in betas],
    searched,
    note,
    **GRID,
)
q_l, q_h = regions(bouquet, customers, 0.1)
claims.check(
    "Figure 3",
    True,
    q_l < searched[1] < q_h,
    "The peak lies between q_l and q_h, as the text says.",
)

# %% [markdown]
# ### Without a penalty
#
# With $s = 0$ the tent's right side is flat. Every day that sells out earns exactly $(p - w)q$, so the distribution
# of profit jumps there, eq. (14). For $q < F^{-1}(\beta)$ the value at risk sits on that jump, eq. (15). The worst
# $\beta$ of days then include only *some* of the sold-out days, eq. (16). This is why CVaR is best defined as the
# mean of the worst $\beta$: the conditional mean in (7) would take in all of them. The best order is (12) with
# $s = 0$:
#
# $$
# q^* = F^{-1}\!\left(\beta\, \frac{p - w}{p - v}\right). \tag{17}
# $$

# %%
outcome = nv.Newsvendor(no_penalty, customers).outcome(200)
levels = np.linspace(-1200, 800, 300)
_, ax = plt.subplots(figsize=(7, 3))
ax.plot(levels, outcome.probability_below(levels), color=COLOURS["ExpectedProfit"])
ax.plot([800, 1000], [1, 1], color=COLOURS["ExpectedProfit"])
ax.plot(
    [800, 800], [outcome.probability_below(800), 1], "o:", color=COLOURS["CVaR"], ms=4
)
ax.annotate(
    "sold-out days",
    (800, 0.92),
    (-8, 0),
    textcoords="offset points",
    ha="right",
    color=COLOURS["CVaR"],
)
ax.set(xlabel="profit z", ylabel="chance of at most z")
figure(
    "**Figure 4.** With no penalty and an order of 200, the distribution jumps at the highest profit.",
    alt="An S-shaped distribution function that jumps to 1 at a profit of 800.",
)
below = np.mean(no_penalty.profit(200, days) < 800)
note = "The distribution jumps from F(q) to 1 at the highest profit, if 50 is the standard deviation."
claims.check(
    "Figure 4",
    customers.cdf(200),
    below,
    note,
    tolerance=1e-5,
    reason="one day in 100,000",
)
equation_16 = (
    integral(no_penalty, customers, 120, 0, 120) + 480 * (0.5 - customers.cdf(120))
) / 0.5
claims.check(
    "Equations (14)–(17)",
    [480, equation_16, customers.ppf(0.5 * 0.4)],
    [
        *by_sorting(no_penalty, days, 120, 0.5)[:2],
        best_by_sorting(no_penalty, days, 0.5, LOWER),
    ],
    "Without a penalty, the value at risk, the CVaR and the best order agree with sorting.",
    **GRID,
)

# %% [markdown]
# ## The hopeful florist
#
# The risk seeker discards the worst $\beta$ of days and averages the rest, eq. (18). Those are the days *between* the
# two edges:
#
# $$
# \mathrm{CVaRT}_\beta = \frac{1}{1 - \beta} \int_{q_1}^{q_2} Z\, dF. \tag{19, 21, 23}
# $$
#
# She acts as a classical newsvendor whose demand is confined to $[q_1, q_2]$. So at a peak, her order lies the usual
# fraction $\phi = (p + s - w)/(p + s - v)$ of the way through that stretch, in probability. Each region has its own
# candidate.
#
# | Region | She ignores | A peak needs |
# |:--|:--|:--|
# | $q \ge q_h$ | low demand | $F(q) = \beta + (1 - \beta)\,\phi$, eq. (20) |
# | $q \le q_l$ | high demand | $F(q) = (1 - \beta)\,\phi$, eq. (22) |
# | between | both ends | $F(q) = (1 - \phi)F(q_1) + \phi\,F(q_2)$, eq. (24) |
#
# A candidate counts only if it lies in its own region. The paper settles two cases. With uniform demand the objective
# rises with slope $p - w$ through the whole middle region, so the answer is always (20). Without a penalty it is (20)
# too, which then becomes eq. (25); below $F^{-1}(\beta)$ all her best days sell out and earn $(p - w)q$, eq. (26).
# For the truncated normal, the authors experiment.


# %%
def upside_panel(ax, product, demand, beta, last, title):
    vendor, orders = nv.Newsvendor(product, demand), np.linspace(0, last, 300)
    best = vendor.solve(nv.UpsideCVaR(1 - beta))
    ax.plot(
        orders, vendor.outcome(orders).upside(1 - beta), color=COLOURS["UpsideCVaR"]
    )
    ax.plot(best.order, best.value, "o", color=COLOURS["UpsideCVaR"])
    shade_regions(ax, product, demand, beta)
    ax.set(
        title=title, xlabel="order (units)", ylabel=f"mean of the best {1 - beta:.0%}"
    )
    return best.order


_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
middle = upside_panel(
    left, bouquet, customers, 0.5, 300, "(a) β = 0.5: peak in the middle"
)
high = upside_panel(
    right, bouquet, customers, 0.1, 300, "(b) β = 0.1: peak just above $q_h$"
)
figure(
    "**Figure 5.** At the paper's prices the risk seeker's peak comes from (24) or from (20), depending on β.",
    alt="Two humped curves of the upper-tail mean against the order, with the peak left of q_h and right of it.",
)
assert (
    middle < regions(bouquet, customers, 0.5)[1]
    and high > regions(bouquet, customers, 0.1)[1]
)
claims.illustrate(
    "Figure 5",
    "Its parameters are not printed. At the paper's prices, β = 0.5 and 0.1 give its two cases.",
)

# %% tags=["hide-input"]
note = "The mean of the upper tail agrees with sorting in all three regions."
claims.check(
    "Equations (18), (19), (21), (23)", formulas[UPPER], sorted_[UPPER], note, **GRID
)

phi, uniform = bouquet.fractile, stats.uniform(0, 300)
q1, q2 = edges(bouquet, middle, value_at_risk(bouquet, customers, middle, 0.5))
claims.check(
    "Equations (20), (22), (24)",
    [
        customers.ppf(0.1 + 0.9 * phi),
        stats.expon(scale=100).ppf(0.95 * phi),
        customers.ppf((1 - phi) * customers.cdf(q1) + phi * customers.cdf(q2)),
    ],
    [
        best_by_sorting(bouquet, days, 0.1, UPPER),
        best_by_sorting(bouquet, many_days(stats.expon(scale=100)), 0.05, UPPER),
        best_by_sorting(bouquet, days, 0.5, UPPER),
    ],
    "Each condition gives the optimum in a case where it lies in its own region.",
    **GRID,
)
settings = list(itertools.product([bouquet, nv.Product(9, 8, 0, 30)], (0.1, 0.5, 0.9)))
claims.check(
    "Uniform demand, section 3.2.2",
    [uniform.ppf(beta + (1 - beta) * product.fractile) for product, beta in settings],
    [
        best_by_sorting(product, many_days(uniform), beta, UPPER)
        for product, beta in settings
    ],
    "The risk seeker's optimum is always (20), even with a large penalty.",
    **GRID,
)
claims.check(
    "Equations (25)–(26)",
    [customers.ppf(0.4 + 0.5 * 0.6), 4 * 120],
    [
        best_by_sorting(no_penalty, days, 0.5, UPPER),
        by_sorting(no_penalty, days, 120, 0.5)[UPPER],
    ],
    "Without a penalty, the best order and the value of a small order agree with sorting.",
    **GRID,
)
betas = [0.001, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99]
above = [
    florist.solve(nv.UpsideCVaR(1 - b)).order > regions(bouquet, customers, b)[0]
    for b in betas
]
note = "At the paper's prices the optimum lies above q_l for every β tried, as the authors observed."
claims.check("Truncated normal demand, section 3.2.2", True, above, note)

# %% [markdown]
# ## Demand without an upper limit
#
# If $u_h$ is infinite and there is a penalty, some very busy day is always among the worst. The right foot $t_2$
# sinks to $-\infty$ and $q_h$ rises to $+\infty$, so the first region vanishes. Equations (27)–(29) are what remains
# of (3), (5) and (6), and the cautious order is still (12).

# %% tags=["hide-input"]
skewed = stats.gamma(9, scale=150 / 9)
formulas, sorted_ = both_ways(skewed, many_days(skewed))
claims.check(
    "Equations (27)–(29)",
    [*formulas[VAR], equation_12(bouquet, skewed, 0.1)],
    [*sorted_[VAR], best_by_sorting(bouquet, many_days(skewed), 0.1, LOWER)],
    "With gamma demand, the value at risk in both remaining regions and the order (12) agree with sorting.",
    **GRID,
)

# %% [markdown]
# ## Where the recomputation differs
#
# ### The optimum can lie in the region where the authors saw none
#
# The authors report that their experiments never put the risk seeker's optimum below $q_l$. In section 4.3 they
# conclude that for normal demand it is given by (24). That is so at their prices, but not with a larger penalty, nor
# at their prices with a more skewed demand. When the ignored days are all shortages, the risk seeker orders *less*
# than the risk-neutral vendor. She hopes that the rush will not come.

# %%
harsh, normal, exponential = (
    nv.Product(12, 8, 2, 40),
    stats.norm(150, 50),
    stats.expon(scale=100),
)
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
upside_panel(left, harsh, normal, 0.01, 300, "Normal demand, penalty 40")
upside_panel(right, bouquet, exponential, 0.05, 160, "Exponential demand, penalty 4")
left.set(xlim=(170, 250), ylim=(-50, 140))
figure(
    "Two optima that lie below $q_l$. Both are given exactly by the paper's own equation (22).",
    alt="Two humped curves whose peaks are to the left of the mark q_l.",
)
rows = {}
for name, product, demand, beta in (
    ("normal; penalty 40", harsh, normal, 0.01),
    ("truncated normal; penalty 40", harsh, customers, 0.01),
    ("exponential; penalty 4", bouquet, exponential, 0.05),
):
    searched = best_by_sorting(product, many_days(demand), beta, UPPER)
    by_22, q_l = (
        demand.ppf((1 - beta) * product.fractile),
        regions(product, demand, beta)[0],
    )
    rows[name] = beta, searched, by_22, q_l, demand.ppf(product.fractile)
    assert abs(searched - by_22) < 0.1 and searched < q_l
found = pd.DataFrame(
    rows, ["β", "optimum", "equation (22)", "q_l", "risk-neutral order"]
).T
table(found)
claims.check(
    "Normal demand, section 4.3",
    True,
    found["optimum"].iloc[0] >= found["q_l"].iloc[0],
    "The risk seeker's optimum need not come from (24). With N(150, 50²), prices (12, 8, 2, 40) and β = 0.01 it is "
    f"{found['optimum'].iloc[0]:.1f}, from (22), below q_l = {found['q_l'].iloc[0]:.1f}.",
    expect="corrected",
)

# %% [markdown]
# ### There can be two peaks
#
# The paper looks for a peak in each region, but does not say what to do if there are several. There can be. The risk
# seeker chooses *which* days to hope for, and two stories can each be consistent: "it will be quiet, so buy little",
# and "it will be busy, so buy a lot". The smallest example has demand of 10 with probability 0.6, and 30 otherwise.

# %%
coin = nv.Newsvendor(nv.Product(2, 1, 0, 1), nv.Scenarios([10, 30], [0.6, 0.4]))
orders, hope = np.linspace(0, 40, 241), nv.UpsideCVaR(0.5)
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
left.plot(orders, hope.score(coin.outcome(orders)), color=COLOURS["UpsideCVaR"])
left.plot(
    coin.solve(hope).order, coin.solve(hope).value, "o", color=COLOURS["UpsideCVaR"]
)
left.set(
    title="Demand of 10 or 30; prices 2, 1, 0, 1",
    xlabel="order (units)",
    ylabel="mean of the best 50%",
)
thin, u_shaped = nv.Product(9, 8, 2, 10), stats.beta(0.5, 0.8, scale=100)
upside_panel(right, thin, u_shaped, 0.5, 100, "U-shaped demand; prices 9, 8, 2, 10")
figure(
    "Two peaks. On the right they come from (22) and (20), and the root of (24) between them is a *minimum*.",
    alt="Two curves with two peaks each; the dot marks the higher peak.",
)


# %%
def two_stories(busy):
    days = np.append(
        many_days(stats.norm(60, 12), 50), many_days(stats.norm(220, 25), 50)
    )
    vendor = nv.Newsvendor(bouquet, nv.Scenarios(days, np.repeat([1 - busy, busy], 50)))
    orders, best = np.linspace(0, 300, 151), vendor.solve(hope)
    _, ax = plt.subplots(figsize=(7, 2.8))
    ax.plot(orders, hope.score(vendor.outcome(orders)), color=COLOURS["UpsideCVaR"])
    ax.plot(best.order, best.value, "ko")
    ax.set(
        xlabel="order (bouquets)",
        ylabel="mean of the best 50%",
        ylim=(-500, 850),
        title=f"Buy {best.order:.0f}",
    )


explorer(
    two_stories,
    np.arange(16, 49, 3) / 100,
    label="{:.0%} of days are busy",
    start=4,
    caption="Demand is near 60 on quiet days, and near 220 on busy ones. As busy days get commoner, the second peak overtakes the first, and the order jumps.",
    alt="The risk seeker's objective against the order, with its highest point marked",
)

# %% [markdown]
# > **Corrected.** The optimum is the best of (20) if it is at least $q_h$, (22) if it is at most $q_l$, and all roots
# > of (24) in between.
#
# A search that only climbs returns the peak of the hill that it starts on. The library searches globally, and proves
# its answer: between two orders the objective can rise above both ends only by a known amount, so whole stretches can
# be ruled out.

# %%
vendor = nv.Newsvendor(thin, u_shaped)
climbed = optimize.minimize(lambda q: -hope.score(vendor.outcome(q[0])), x0=[70])
print(f"Climbing from 70 stops at {climbed.x[0]:.2f}, worth {-climbed.fun:.2f}")
vendor.solve(hope)

# %% [markdown]
# ### The best CVaR is not the best value at risk
#
# Equation (13) gives the value at risk at the order $q^*$, and is right. But the paper calls it the *maximum* value
# at risk, and its introduction says that optimising CVaR optimises the value at risk too. Figure 3 shows that the two
# peak at different orders.
#
# ### The second derivative of CVaR
#
# To show that (10) is concave, the paper differentiates twice while holding $z_\beta$ fixed. But $z_\beta$ moves with
# the order, so as to keep the tail's probability at $\beta$. Allowing for that gives
#
# $$
# \frac{\partial^2 \mathrm{CVaR}_\beta}{\partial q^2}
# = -\frac{(p + s - v)^2 f(q_1) f(q_2)}{\beta\,\bigl((p - v) f(q_2) + s f(q_1)\bigr)}.
# $$
#
# This is negative too, so concavity and equation (12) stand.

# %% tags=["hide-input"]
flat = stats.uniform(0, 100)
flat_days = many_days(flat)
q_star = equation_12(bouquet, flat, 0.5)
equation_13 = 8 * q_star - 4 * flat.ppf(1 - 0.5 * 6 / 14)
assert abs(equation_13 - by_sorting(bouquet, flat_days, q_star, 0.5)[VAR]) < 0.1
q_var = best_by_sorting(bouquet, flat_days, 0.5, VAR)
claims.check(
    "Equation (13) as the maximum value at risk",
    equation_13,
    by_sorting(bouquet, flat_days, q_var, 0.5)[VAR],
    "It is the value at risk of the best CVaR order, not the highest. With U(0, 100), the paper's prices and β = 0.5, "
    f"that order is {q_star:.1f}, while the value at risk peaks at {q_var:.1f}.",
    expect="corrected",
    **GRID,
)
curvature = np.diff(
    [by_sorting(bouquet, flat_days, q, 0.5)[LOWER] for q in (44, 45, 46)], 2
)[0]
f = flat.pdf(50)
assert abs(curvature + 14**2 * f * f / (0.5 * (10 * f + 4 * f))) < 1e-3
claims.check(
    "Second derivative of (10)",
    -(f * 6**2 / 10 + f * 8**2 / 4) / 0.5,
    curvature,
    "It treats the value at risk as fixed. The sign is right, so (12) stands. Example: U(0, 100), the paper's prices, "
    "β = 0.5 and q = 45.",
    tolerance=1e-3,
    reason="a finite difference",
    expect="corrected",
)

# %% [markdown]
# Two smaller slips may be the scan's. The slope after (8) is printed as $(v - w)q$ for $v - w$, and the limit after
# (14) has $(v - w)q$ for $(w - v)q$.
#
# ## Beyond the paper: hope and fear together
#
# The conclusion proposes one objective for both attitudes. Give the worst $\beta$ of days the weight $\lambda$, and
# the rest the weight $1 - \lambda$. A new criterion is one small class.


# %%
class HopeAndFear(nv.Criterion):
    vectorised = True

    def __init__(self, beta, fear):
        self.beta, self.fear = beta, fear

    def score(self, outcome):
        lower, upper = outcome.cvar(self.beta), outcome.upside(1 - self.beta)
        return self.fear * lower + (1 - self.fear) * upper


# %% [markdown]
# The two tails make up the whole, so $\beta\,\mathrm{CVaR} + (1 - \beta)\,\mathrm{CVaRT}$ is the mean. Eliminating
# the upper tail, the blend is
#
# $$
# \frac{1 - \lambda}{1 - \beta}\;\mathbb{E}\,Z + \frac{\lambda - \beta}{1 - \beta}\;\mathrm{CVaR}_\beta .
# $$
#
# So the blend is never both hopeful and fearful. At $\lambda = \beta$ it is risk-neutral. Above that it is Gotoh and
# Takano's mean–CVaR model with the weight $(\lambda - \beta)/(1 - \lambda)$, which has one peak. Below that it gives
# CVaR a negative weight, and inherits the risk seeker's several peaks.

# %%
fears = np.linspace(0, 1, 21)
two_humps = nv.Scenarios(
    np.append(many_days(stats.norm(60, 12), 120), many_days(stats.norm(220, 25), 80))
)
_, axes = plt.subplots(1, 2, figsize=(7, 3), sharey=True)
for ax, vendor, title in zip(
    axes,
    (florist, nv.Newsvendor(bouquet, two_humps)),
    ("One hump", "Quiet days and busy days"),
):
    best = np.array([vendor.solve(HopeAndFear(0.5, fear)).order for fear in fears])
    ax.plot(fears[:10], best[:10], "o", ms=4, color=COLOURS["UpsideCVaR"])
    ax.plot(fears[10:], best[10:], "o", ms=4, color=COLOURS["MeanCVaR"])
    ax.axvline(0.5, color=COLOURS["muted"], ls=":", lw=1)
    ax.set(title=title, xlabel="weight λ on the worse half")
    assert abs(best[15] - vendor.solve(nv.MeanCVaR(0.5, weight=1)).order) < 0.01
axes[0].set_ylabel("order (bouquets)")
assert np.abs(np.diff(best[:11])).max() > 80
figure(
    "With one hump of demand, the order slides from hope to fear. With two, a small change of attitude makes the "
    "hopeful florist jump from one story to the other. The dotted line is risk neutrality.",
    alt="Order against the weight on the lower tail: a smooth fall on the left, and a fall with a large jump on the right.",
)

# %% [markdown]
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run jian_xu -p penalty 20 -p beta 0.3`.
# Demand is normal, cut at zero.

# %% tags=["parameters"]
price = 12
cost = 8
salvage = 2
penalty = 4
demand_mean = 150
demand_sd = 50
beta = 0.5

# %%
demand = stats.truncnorm(-demand_mean / demand_sd, np.inf, demand_mean, demand_sd)
yours = nv.Newsvendor(nv.Product(price, cost, salvage, penalty), demand)
rows = {}
for criterion in nv.CVaR(beta), nv.ExpectedProfit(), nv.UpsideCVaR(1 - beta):
    best = yours.solve(criterion, integer=True)
    o = best.outcome
    rows[type(criterion).__name__] = (
        best.order,
        o.cvar(beta),
        o.mean,
        o.upside(1 - beta),
    )
columns = ["order", f"worst {beta:.0%}", "all days", f"best {1 - beta:.0%}"]
table(
    pd.DataFrame(rows, columns).T,
    "Mean profit under each attitude's order.",
    {"order": ".0f"},
)

# %% [markdown]
# ## Exercises
#
# ### Exercise: by hand
#
# Demand is uniform on $[0, 100]$, the prices are the florists', and $\beta = 0.5$. Find $q_l$, $q_h$, the cautious
# order and the hopeful order.

# %% [markdown]
# **Solution.** Here $p + s - v = 14$ and $\phi = 8/14$. So $q_l = 200/14$ and $q_h = 900/14$. Equation (12) gives
# $600/14$, and equation (20) gives $1100/14$, which is above $q_h$ as it must be.

# %%
vendor = nv.Newsvendor(bouquet, stats.uniform(0, 100))
orders = [vendor.solve(c).order for c in (nv.CVaR(0.5), nv.UpsideCVaR(0.5))]
assert np.allclose(regions(bouquet, stats.uniform(0, 100), 0.5), [200 / 14, 900 / 14])
assert np.allclose(orders, [600 / 14, 1100 / 14])

# %% [markdown]
# ### Exercise: more caution, a larger order
#
# The paper remarks that a smaller $\beta$ need not give a smaller order. Confirm it for the florists' demand, and
# explain it with (12).

# %% [markdown]
# **Solution.** As $\beta$ shrinks, the lower edge soon comes to rest near zero, since demand is cut there. The upper
# edge still has room to climb towards 350, and it pulls the order back up.

# %%
cautious = {b: florist.solve(nv.CVaR(b)).order for b in (0.1, 0.01, 0.001, 0.0001)}
assert cautious[0.0001] > cautious[0.001]
{b: round(order, 1) for b, order in cautious.items()}

# %% [markdown]
# ### Exercise: demand that does not start at zero
#
# The formula for $q_l$ assumes that the lowest demand is zero. Correct it for a lowest demand $L$. Check it for
# demand uniform on $[100, 200]$ and $\beta = 0.5$, by finding where CVaR stops being a straight line.

# %% [markdown]
# **Solution.** The left foot is now $(p - v)L - (w - v)q$. Setting it equal to (5) gives
# $q_l = \bigl((p - v)L + sF^{-1}(1 - \beta)\bigr)/(p + s - v)$, here $1600/14$.

# %%
vendor = nv.Newsvendor(bouquet, stats.uniform(100, 100))
orders = np.arange(0, 150, 0.1)
slopes = np.diff(vendor.outcome(orders).cvar(0.5)) / 0.1
bend = orders[np.argmax(slopes < bouquet.underage - 1e-6)]
assert abs(bend - 1600 / 14) < 0.2
print(f"CVaR bends at {bend:.1f}")

# %% [markdown]
# ### Exercise: the price of an attitude
#
# For tails from 10% to 90%, how much mean profit do the cautious and the hopeful florist give up? Does the hopeful
# one at least gain on her best days what she loses on average?

# %% [markdown]
# **Solution.** A mild attitude is nearly free, because mean profit is flat at its peak. At each tail, hope costs more
# than twice as much as fear. The hopeful florist gains on her best days about what she loses on the average day. That
# is a poor bargain, since the best days are only a part of all days.

# %%
neutral, rows = florist.solve().outcome, {}
for tail in (0.9, 0.5, 0.1):
    fear, hope = florist.solve(nv.CVaR(tail)), florist.solve(nv.UpsideCVaR(tail))
    rows[f"tail {tail:.0%}"] = (
        neutral.mean - fear.outcome.mean,
        neutral.mean - hope.outcome.mean,
        hope.value - neutral.upside(tail),
    )
assert all(b > 2 * a and 0.8 < c / b < 1.25 for a, b, c in rows.values())
columns = ["fear: mean lost", "hope: mean lost", "hope: gain on best days"]
table(pd.DataFrame(rows, columns).T, formats=".1f")

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
