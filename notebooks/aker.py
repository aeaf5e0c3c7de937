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
# # Aker: many products under a limit on losses
#
# A kiosk sells two kinds of sandwich. Each costs 4 and sells for 10, and the demand for each is anywhere from 0 to
# 20. Ordering 12 of each earns the most on average, but loses money on more than one day in ten. The owner will
# accept a loss on one day in twenty. With one kind of sandwich, that rule would allow her only 2.5. With two kinds
# she can order 7.9 of *each*, because it is rare for both to sell badly. The demands are independent, and yet the
# limit ties the two orders together.
#
# In this chapter you will learn
#
# - how six ways of caring about risk compare on one product;
# - how to compute the chance of a loss for two products, and for a hundred;
# - why a limit on that chance is a hard problem, in which identical products may get different orders;
# - when the normal approximation can be trusted.
#
# We reproduce Aysun Aker, *Single Period Stochastic Inventory Problem with Downside Risk Considerations*, M.Sc.
# thesis, Koç University, July 2005, from a scan without its figures. This chapter covers its value-at-risk (VaR)
# half, and [the next](aker_cvar.ipynb) its CVaR half. The thesis's method for two products is right, and so are the
# directions of nearly all its findings. Many printed optima are a little off: they needed a commercial global solver,
# one region at a time.

# %%
import itertools
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import nvlib as nv
from nvlib import plots
from nvlib.book import Claims, explorer, figure, table
from nvlib.plots import COLOURS, label_lines

plt.style.use(plots.STYLE)
claims = Claims("aker")

sandwich, flat = nv.Product(price=10, cost=4), stats.uniform(0, 20)
kiosk = nv.Portfolio([sandwich, sandwich], [flat, flat])
kiosk.solve(nv.VaRLimit(floor=0, probability=0.05))

# %% [markdown]
# ## The model
#
# | Thesis | Meaning | In `nvlib` |
# |:--|:--|:--|
# | $r, c, s$ | price, cost, salvage value | `price`, `cost`, `salvage` |
# | $c_u = r - c$, $c_o = c - s$ | underage and overage cost | `underage`, `overage` |
# | $q$, $\hat q$ | the order, and the risk-neutral order | `order` |
# | $\pi_0$ | the profit to protect | `floor` |
# | $\beta$ | the accepted chance of missing it | `probability` |
#
# There is no shortage penalty, and no salvage value unless we say so. The problem is to maximise mean profit,
# subject to
#
# $$
# \Pr(\pi < \pi_0) \le \beta. \tag{3.14, 4.8}
# $$
#
# The thesis writes $\pi \le \pi_0$, but computes with the strict form, and so do we. The two differ only when the
# floor is the profit of a sold-out day.
#
# ## Six attitudes to one product
#
# Chapter 3 of the thesis surveys the literature. All of its models start from the same picture.

# %%
days = np.linspace(0, 20, 201)
stern = nv.Product(10, 4, penalty=6)
tent, mean = stern.profit(10, days), nv.Newsvendor(stern, flat).outcome(10).mean
_, ax = plt.subplots(figsize=(7, 2.8))
ax.plot(days, tent, color=COLOURS["ExpectedProfit"], label="profit")
ax.plot([0, 20], [mean, mean], "--", color=COLOURS["muted"], lw=1, label="mean profit")
ax.fill_between(
    days, mean, tent, where=tent >= mean, color=COLOURS["Attainment"], alpha=0.4
)
for x, name in zip(days[tent >= mean][[0, -1]], ("$x_1$", "$x_2$")):
    ax.annotate(name, (x, mean), (0, -14), textcoords="offset points")
ax.set(xlabel="demand (units)", ylabel="profit")
label_lines(ax)
figure(
    "**Figure 3.1.** Profit reaches its own mean when demand lies between $x_1$ and $x_2$. The chance of that is the "
    "*satisficing probability* $S(q)$. The upper end exists only if there is a shortage penalty.",
    alt="A tent-shaped profit curve, shaded where it lies above its mean.",
)
claims.illustrate(
    "Figure 3.1",
    "A diagram, drawn against demand for an order of 10, with an assumed penalty of 6.",
)

# %%
loss = stats.gamma(4)
x, var, cvar = np.linspace(0, 14, 300), loss.ppf(0.9), nv.Payoff(loss).upside(0.1)
_, axes = plt.subplots(1, 2, figsize=(7, 2.4), sharey=True)
for ax, mark, name in zip(axes, (var, cvar), ("VaR", "CVaR")):
    colour = COLOURS[name + "Limit"]
    ax.plot(x, loss.pdf(x), color=COLOURS["ExpectedProfit"])
    ax.fill_between(x, loss.pdf(x), where=x >= var, color=colour, alpha=0.35)
    ax.axvline(mark, color=colour)
    ax.annotate(name, (mark, 0.18), (4, 0), textcoords="offset points", color=colour)
    ax.set(xlabel="loss", yticks=[])
axes[0].set_ylabel("density")
figure(
    "**Figures 3.2 and 3.3.** The VaR is where the worst 10% of losses begin. The CVaR is their mean.",
    alt="Two copies of a skewed density of losses, with the start of the shaded tail marked, and then its mean.",
)
claims.illustrate(
    "Figure 3.2", "A diagram of the VaR, drawn for a gamma distribution of losses."
)
claims.illustrate("Figure 3.3", "A diagram of the CVaR, drawn for the same.")

# %% [markdown]
# Four of the six models are criteria of the library. The *bi-criteria* model (3.7), which the thesis takes from
# Parlar and Weng, blends the mean with $S(q)$, each as a share of its best value. The *utility* model (3.9), from
# Eeckhoudt, Gollier and Schlesinger, lets the vendor buy any missing units later at a higher cost $c^*$. We write
# those two here.

# %%
vendor = nv.Newsvendor(sandwich, flat)
days = flat.ppf((np.arange(4000) + 0.5) / 4000)


class BiCriteria(nv.Criterion):
    vectorised = True
    best_mean, best_chance = (
        vendor.solve().value,
        1,
    )  # ordering nothing always meets its mean

    def score(self, outcome):
        chance = 1 - outcome.probability_below(outcome.mean)
        return 0.5 * outcome.mean / self.best_mean + 0.5 * chance / self.best_chance


def with_second_order(aversion, late_cost=9):
    def worth(q):
        profit = 10 * days - 4 * q - late_cost * np.maximum(days - q, 0)
        return nv.Payoff(profit).certainty_equivalent(aversion)

    return optimize.minimize_scalar(lambda q: -worth(q), bounds=(0, 20)).x


# %% tags=["hide-input"]
survey = {
    "(3.2) mean profit": vendor.solve().order,
    "(3.3) chance of earning 30": vendor.solve(nv.Attainment(30)).order,
    "(3.7) bi-criteria, equal weights": vendor.solve(BiCriteria()).order,
    "(3.8) mean − 0.5 standard deviations": vendor.solve(nv.MeanStd(0.5)).order,
    "(3.9) utility, second order at 9, aversion 0.02": with_second_order(0.02),
    "(3.14) a loss on at most 5% of days": vendor.solve(nv.VaRLimit(0, 0.05)).order,
    "(3.20) mean of the worst 5%": vendor.solve(nv.CVaR(0.05)).order,
}
table(pd.Series(survey, name="order").to_frame(), "One sandwich, seven orders.")
assert (
    np.isclose(survey["(3.14) a loss on at most 5% of days"], 2.5)
    and kiosk.solve().outcome.probability_below(0) > 0.1
)

grid, SEARCH = (
    np.linspace(0, 20, 2001),
    {"tolerance": 0.05, "reason": "a search on a grid"},
)
reached = [
    (nv.Product(10, 4, s).profit(grid[:, None], days) >= 30).mean(axis=1)
    for s in (0, 2)
]
note = "The best chance of a target comes from ordering target / (r − c). This holds with a salvage value too."
claims.check(
    "Equation (3.4)", [30 / 6] * 2, grid[np.argmax(reached, axis=1)], note, **SEARCH
)
claims.illustrate(
    "Equation (3.7)", "The thesis gives no example. We solve one, with equal weights."
)
lower = [
    vendor.solve(nv.MeanStd(k)).order < vendor.solve().order for k in (0.1, 0.5, 2)
]
claims.check(
    "Equation (3.8)",
    True,
    lower,
    "The mean–deviation order lies below the risk-neutral one.",
)
neutral = flat.ppf((9 - 4) / 9)
claims.check(
    "Equation (3.10)",
    neutral,
    with_second_order(0),
    "The risk-neutral order with a second chance.",
    **SEARCH,
)
claims.check(
    "Equation (3.11)",
    True,
    [with_second_order(z) < neutral for z in (0.002, 0.02, 0.2)],
    "Aversion lowers it.",
)
searched = grid[sandwich.profit(grid[:, None], days[:200]).mean(axis=1).argmax()]
note = "The CVaR order agrees with a search. Here β is the tail's share; in the thesis's chapter 5 it is one minus that."
claims.check("Equation (3.22)", flat.ppf(0.05 * 0.6), searched, note, **SEARCH)

# %% [markdown]
# ### One product under a VaR limit
#
# Two things must hold for profit to reach $\pi_0$. The order must be large enough to earn it when everything sells,
# $q \ge q^0 = \pi_0/(r - c)$. And demand must cover the purchase, $rD - cq \ge \pi_0$. So the allowed orders form the
# interval
#
# $$
# q^0 \;\le\; q \;\le\; \frac{r F^{-1}(\beta) - \pi_0}{c},
# $$
#
# and the best is the point of that interval nearest to $\hat q$. The thesis's (3.18) has the upper end; we return to
# the lower end [below](#where-the-recomputation-differs). The appendix draws how the order responds to the costs.


# %%
def limited(c_u, c_o, floor, demand=flat, beta=0.3):
    try:
        return (
            nv.Newsvendor(nv.Product(c_u + c_o, c_o), demand)
            .solve(nv.VaRLimit(floor, beta))
            .order
        )
    except nv.Infeasible:
        return np.nan


costs = np.linspace(0.5, 12, 24)
panels = [
    (
        "A.1: $c_o = 4$, floor 15",
        "underage cost",
        [limited(c, 4, 15) for c in costs],
        20 * costs / (costs + 4),
    ),
    (
        "A.2: $c_u = 2$, floor 15",
        "overage cost",
        [limited(2, c, 15) for c in costs],
        40 / (2 + costs),
    ),
    (
        "A.3: $c_u = 4$, floor 15",
        "overage cost",
        [limited(4, c, 15) for c in costs],
        80 / (4 + costs),
    ),
]
_, axes = plt.subplots(1, 3, figsize=(7, 2.7), sharey=True)
for ax, (title, name, orders, free) in zip(axes, panels):
    ax.plot(costs, free, ":", color=COLOURS["ExpectedProfit"], label="no limit")
    ax.plot(costs, orders, color=COLOURS["VaRLimit"], label="VaR limit")
    ax.fill_between(
        costs, 0, 20, where=np.isnan(orders), color=COLOURS["muted"], alpha=0.2, lw=0
    )
    ax.set(title=title, xlabel=name, ylim=(0, 20))
axes[0].set_ylabel("order (units)")
axes[2].legend()
figure(
    "**Figures A.1 to A.3.** One product with β = 0.3; grey means that no order is allowed. A higher underage cost "
    "raises the order, and a higher overage cost lowers it. In the case of Figure A.2, no order is ever allowed.",
    alt="Three panels of order against cost. The middle panel is entirely grey.",
)
assert np.isnan(panels[1][2]).all()
claims.illustrate(
    "Figure A.1",
    "Parameters are not printed. With ours, the problem goes from infeasible to binding to free.",
)
claims.illustrate(
    "Figure A.2",
    "Drawn for its stated condition, π₀ > c_u F⁻¹(β), under which no order meets the limit.",
)
claims.illustrate(
    "Figure A.3",
    "Parameters are not printed. With ours, the order falls as the overage cost rises.",
)

# %% tags=["hide-input"]
rng, rows = np.random.default_rng(0), {"6.1": [], "6.3": [], "A.4": [], "A.5": []}
for _ in range(60):
    c_u, c_o, beta, width, floor = rng.uniform(
        [1, 1, 0.02, 2, -20], [9, 9, 0.7, 20, 40]
    )
    demand = stats.uniform(10 - width / 2, width)
    free = nv.Newsvendor(nv.Product(c_u + c_o, c_o), demand).solve().order
    rows["6.1"].append((10 + width * (c_u - c_o) / (2 * (c_u + c_o)), free))
    if free < floor / c_u:
        continue  # the case that (3.18) misses, which is treated below
    order = limited(c_u, c_o, floor, demand, beta)
    state = (
        "infeasible"
        if np.isnan(order)
        else "free"
        if np.isclose(order, free)
        else "binding"
    )
    room, needed = (
        width * (beta - 0.5),
        ((floor + c_o * free) / (c_u + c_o) - 10, floor / c_u - 10),
    )
    rows["A.5"].append(
        state
        == (
            "free"
            if room >= needed[0]
            else "binding"
            if room >= needed[1]
            else "infeasible"
        )
    )
    if free > (edge := demand.ppf(beta)):
        rows["A.4"].append(
            (state == "free") == (c_o <= (c_u * edge - floor) / (free - edge))
        )
    if state == "binding":
        rows["6.3"].append(
            (
                (10 * (c_u + c_o) - floor + (beta - 0.5) * (c_u + c_o) * width) / c_o,
                order,
            )
        )
        rows["6.3"].append((((c_u + c_o) * edge - floor) / c_o, order))
EXACT = {"tolerance": 1e-6, "reason": "the solver's precision"}
claims.check(
    "Equation (6.1)",
    *np.transpose(rows["6.1"]),
    "The free order is linear in the width of a uniform demand.",
    **EXACT,
)
claims.check(
    "Equations (6.3), (6.5)",
    *np.transpose(rows["6.3"]),
    "They give the order where the limit caps it.",
    **EXACT,
)
normal = stats.norm(10, 3)
claims.check(
    "Equations (6.2), (6.6)",
    [10 + 3 * stats.norm.ppf(0.6), (10 * (3 * stats.norm.ppf(0.05) + 10) - 15) / 4],
    [nv.Newsvendor(sandwich, normal).solve().order, limited(6, 4, 15, normal, 0.05)],
    "The same for normal demand.",
    **EXACT,
)
claims.check(
    "Appendix A.4",
    True,
    rows["A.4"],
    "Its condition tells when the limit does not bind.",
)
claims.check(
    "Appendix A.5",
    True,
    rows["A.5"],
    "It tells free, binding and infeasible problems apart, provided that q̂ ≥ q⁰.",
)

# %% [markdown]
# ## Two products
#
# With two products, profit reaches the floor in a region of the plane of demands. Its edge is the line
# $r_1 D_1 + r_2 D_2 = \pi_0 + c_1 q_1 + c_2 q_2$, which bends where a product sells out, since more demand then adds
# nothing. Let $L_1$ be the demand that product 1 needs when product 2 sells out, and $L_2$ the reverse. A negative
# $L_1$ means that product 2 can carry the day alone. The signs of the two give four cases: both positive (I), only
# $L_1$ negative (IIa), only $L_2$ negative (IIb), and both negative (III).


# %%
def critical(q, floor=0, r=(10, 10), c=(4, 4)):
    """The revenue that is needed, and the thesis's L1 and L2."""
    needed = floor + c[0] * q[0] + c[1] * q[1]
    return needed, (needed - r[1] * q[1]) / r[0], (needed - r[0] * q[0]) / r[1]


def region_integral(q, floor):
    """The chance of reaching the floor, as section 4.3 integrates it. The cases differ in where it starts."""
    needed, L1, L2 = critical(q, floor)
    slanted = integrate.quad(
        lambda d: flat.sf((needed - 10 * d) / 10) * flat.pdf(d), max(L1, 0), q[0]
    )[0]
    return slanted + flat.sf(q[0]) * flat.sf(L2)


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
    profit = sandwich.profit(q[0], d1) + sandwich.profit(q[1], d2)
    counted.append(np.mean(profit >= floor))
    assert (
        tuple(np.sign(critical(q, floor)[1:]))
        == {"I": (1, 1), "IIa": (-1, 1), "IIb": (1, -1), "III": (-1, -1)}[name]
    )
    assert np.isclose(
        region_integral(q, floor), 1 - kiosk.outcome(q).probability_below(floor)
    )
    ax.contourf(d1, d2, profit, [floor, 1e3], colors=[COLOURS["VaRLimit"]], alpha=0.35)
    ax.plot(*q, "k+", ms=8)
    ax.set(
        title=f"Case {name}: {counted[-1]:.0%}",
        xlabel="demand 1",
        aspect=1,
        xticks=[0, 10, 20],
        yticks=[0, 10, 20],
    )
axes[0].set_ylabel("demand 2")
figure(
    "**Figures 4.1 to 4.4.** The demands at which profit reaches the floor, and their probability. The cross is the "
    "order; the floors are 60, 30, 30 and 0.",
    alt="Four squares of demand, each shaded except for a corner, with or without strips along the axes.",
)
for number, name in enumerate(CASES, 1):
    claims.illustrate(
        f"Figure 4.{number}",
        f"Case {name}, drawn from the model for an order of our choice.",
    )
integrals = [region_integral(*case) for case in CASES.values()]
note = (
    "In all four cases, the integral agrees with a count of a million pairs of demands."
)
claims.check(
    "Integrals of section 4.3",
    integrals,
    counted,
    note,
    tolerance=1e-3,
    reason="a grid of 1,000 by 1,000",
)

# %% [markdown]
# The lines $L_1 = 0$ and $L_2 = 0$ cut the plane of *orders* into those four cases. The thesis writes one nonlinear
# program for each piece, solves them all, and keeps the best.

# %%
q = np.meshgrid(*[np.linspace(0, 20, 400)] * 2)
_, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
for ax, cost, floor, title in zip(
    axes,
    (4, 6),
    (20, -20),
    ("(a) $c_1 c_2 < c_{u1} c_{u2}$", "(b) $c_1 c_2 > c_{u1} c_{u2}$"),
):
    needed, L1, L2 = critical(q, floor, c=(cost, cost))
    pieces = np.where(needed > 10 * (q[0] + q[1]), np.nan, (L1 < 0) + 2.0 * (L2 < 0))
    ax.contourf(
        *q, pieces, np.arange(5) - 0.5, colors=["C4", "C5", "C2", "C3"], alpha=0.3
    )
    for piece, name in enumerate(CASES):
        ax.text(
            q[0][pieces == piece].mean(),
            q[1][pieces == piece].mean(),
            name,
            ha="center",
            va="center",
        )
    ax.set(
        title=f"{title}; floor {floor}".replace("-", "−"),
        xlabel="order 1 (units)",
        aspect=1,
    )
axes[0].set_ylabel("order 2 (units)")
figure(
    "**Figure 4.5.** Which case holds at each pair of orders. With rich margins (a), large balanced orders are in "
    "case III; with thin ones (b), in case I. In the white corner even selling out misses the floor.",
    alt="Two planes of orders, each cut into four labelled pieces by two crossing lines.",
)
claims.illustrate(
    "Figure 4.5a", "Drawn from the model, for a price of 10 and a cost of 4."
)
claims.illustrate(
    "Figure 4.5b", "Drawn from the model, for a price of 10 and a cost of 6."
)

# %% [markdown]
# The library needs no cases. It integrates the distribution of one product's profit over the other's demand, scans
# all orders, and refines the best. It also searches along the two lines, since the optimum often lies on one.
#
# ### The printed optima
#
# Each table below gives the printed orders and profit, then the true chance of a loss at those orders, then our
# optimum. A row *holds* if its profit matches to the printed rounding. To be sure of the verdicts, the folded code
# checks every one of our optima by a separate, direct integration. The base case, Table 6.1, is the kiosk.


# %% tags=["hide-input"]
def U(a, b):
    return ("uniform", a, b - a)


def Exp(mean):
    return ("expon", 0, mean)


def frozen(spec):
    return getattr(stats, spec[0])(*spec[1:])


def direct(prices, demands, q, floor=0, n=100_000):
    """Mean profit and the chance of missing the floor, on n midpoints of demand 2. The orders may be arrays."""
    (r1, c1), (r2, c2), middles = *prices, (np.arange(n) + 0.5) / n
    first, q1, q2 = (
        frozen(demands[0]),
        np.asarray(q[0])[..., None],
        np.asarray(q[1])[..., None],
    )
    second = r2 * np.minimum(q2, frozen(demands[1]).ppf(middles)) - c2 * q2
    mean = (r1 * np.minimum(q1, first.ppf(middles)) - c1 * q1 + second).mean(axis=-1)
    needed = (floor - second + c1 * q1) / r1
    return mean, np.where(needed > q1 + 1e-9, 1, first.cdf(needed)).mean(axis=-1)


BASE = ((10, 4), (10, 4))


@cache
def shop(prices, demands):
    return nv.Portfolio(
        [nv.Product(*pair) for pair in prices], [frozen(spec) for spec in demands]
    )


@cache
def optimum(prices, demands, floor):
    best = shop(prices, demands).solve(nv.VaRLimit(floor, 0.05))
    mean, chance = direct(prices, demands, best.order.to_numpy(), floor)
    assert abs(mean - best.value) < 1e-3 and chance < 0.05 + 1e-5
    return best


def pair(q):
    return f"{q[0]:.2f}, {q[1]:.2f}"


def audit(caption, rows):
    """Show printed beside recomputed. A row is: prices, demands, floor, printed orders, printed profit."""
    lines = {}
    for name, (prices, demands, floor, q, profit) in rows.items():
        best, chance = (
            optimum(prices, demands, floor),
            float(direct(prices, demands, q, floor)[1]),
        )
        verdict = "breaks the limit" if chance > 0.0503 else "not the optimum"
        verdict = (
            "holds" if abs(profit - best.value) <= ROUNDED["tolerance"] else verdict
        )
        lines[name] = (
            f"{q[0]:g}, {q[1]:g}",
            float(profit),
            chance,
            pair(best.order),
            best.value,
            verdict,
        )
    frame = pd.DataFrame(
        lines.values(),
        list(lines),
        ["printed orders", "profit", "chance", "optimum", "its profit", "row"],
    )
    table(frame, caption, {"chance": ".2%"})
    return frame


def best_orders(rows):
    return np.array([optimum(*row[:3]).order for row in rows.values()])


ROUNDED = {"tolerance": 0.05, "reason": "profits are printed to one decimal or two"}
claims.illustrate("Table 6.1", "It lists the inputs of the base case, which we use.")
printed = {
    10: ((6.7, 4.5), 45.83),
    20: ((7.9, 7.9), 63.6),
    40: ((8.9, 13.4), 91.66),
    80: ((11.8, 19.3), 128.51),
    100: ((11.9, 21.4), 141.5),
}
rows = {
    f"U(0, {b})": (BASE, (U(0, 20), U(0, b)), 0, *row) for b, row in printed.items()
}
found = audit("Table 6.2. The second product's demand grows.", rows)
note = "Three rows hold. At U(0, 80) the printed orders break the limit, and at U(0, 100) they fall short of the optimum."
claims.check(
    "Table 6.2",
    found["profit"],
    found["its profit"],
    note,
    expect="corrected",
    **ROUNDED,
)
assert list(found["row"]) == ["holds"] * 3 + ["breaks the limit", "not the optimum"]

# %%
plane = np.array(np.meshgrid(*[np.linspace(0, 16, 49)] * 2))
plane_means, plane_chances = direct(BASE, (U(0, 20), U(0, 20)), plane, n=2000)
assert 0.11 < direct(BASE, (U(0, 20), U(0, 20)), (12, 12))[1] < 0.14


def allowed_orders(chance):
    best = kiosk.solve(nv.VaRLimit(0, chance))
    _, ax = plt.subplots(figsize=(4.6, 3.8))
    ax.contourf(
        *plane, plane_chances, [-1, chance], colors=[COLOURS["VaRLimit"]], alpha=0.35
    )
    ax.contour(
        *plane,
        plane_means,
        [30, 45, 55, 62, 67, 71],
        colors=COLOURS["muted"],
        linewidths=0.7,
    )
    ax.plot(*best.order, "ko")
    ax.set(
        xlabel="order 1 (units)",
        ylabel="order 2 (units)",
        aspect=1,
        title=f"Mean profit {best.value:.1f}",
    )


explorer(
    allowed_orders,
    [0.01, 0.02, 0.035, 0.05, 0.07, 0.09, 0.11, 0.14],
    label="a loss on at most {:.1%} of days",
    start=3,
    caption="The kiosk's allowed orders are shaded, and the rings are levels of mean profit. The region reaches furthest where the two orders are balanced, and it grows until it takes in the risk-neutral order.",
    alt="The allowed orders in the plane, with rings of equal mean profit and the best allowed point",
)

# %% [markdown]
# More demand for the second product raises the order of the *first*, as the thesis observes. The second product's
# safe profit pays for the first one's bad days. Table 6.3 repeats the experiment with exponential demand, whose mode
# is zero, so that the limit bites harder. At a mean of 20 the printed profit seems to beat our optimum, but the
# printed orders really earn 51.17, not 54.60.

# %% tags=["hide-input"]
printed = {
    5: ((3.2, 3.4), 25.67),
    10: ((4.24, 4.24), 35.17),
    20: ((4.8, 7.4), 54.6),
    40: ((7.9, 10.2), 73.43),
    50: ((8.3, 11.9), 82.6),
}
earned = direct(BASE, (Exp(10), Exp(20)), printed[20][0])[0]
assert np.isclose(earned, 51.17, atol=0.005)
by_mean = {
    f"mean {m}": (BASE, (Exp(10), Exp(m)), 0, *row) for m, row in printed.items()
}
table_3 = audit("Table 6.3. Exponential demands; the first has mean 10.", by_mean)
free_3 = [shop(*row[:2]).solve().value for row in by_mean.values()]
assert np.allclose(
    free_3, [35.02, 46.7, 70.04, 116.74, 140.09], atol=0.01
) and "holds" not in set(table_3["row"])
note = "The unconstrained profits hold, but no constrained row is the optimum. Profit rises with the mean; the text says the reverse."
claims.check(
    "Table 6.3",
    table_3["profit"],
    table_3["its profit"],
    note,
    expect="corrected",
    **ROUNDED,
)

printed = {
    2: ((2.79, 8.37), 41.81),
    3: ((4.06, 5.89), 39.52),
    4: ((4.24, 4.24), 35.17),
    5: ((4.47, 3.73), 33.51),
}
by_cost = {
    f"c_o = {c}": (((10, 4), (6 + c, c)), (Exp(10), Exp(10)), 0, *row)
    for c, row in printed.items()
}
table_6 = audit("Table 6.6. The second product's overage cost rises.", by_cost)
free_6 = [shop(*row[:2]).solve().value for row in by_cost.values()]
assert (
    np.allclose(free_6, [55.62, 50.39, 46.7, 43.93], atol=0.01)
    and list(table_6["row"]).count("not the optimum") == 3
)
note = "Three rows fall short of the optimum, and one slightly breaks the limit. The directions in the text survive."
claims.check(
    "Table 6.6",
    table_6["profit"],
    table_6["its profit"],
    note,
    expect="corrected",
    **ROUNDED,
)

# %%
_, axes = plt.subplots(1, 2, figsize=(7, 3))
experiments = (
    ([5, 10, 20, 40, 50], free_3, table_3, "mean demand"),
    ([2, 3, 4, 5], free_6, table_6, "overage cost"),
)
for ax, (x, free, frame, name) in zip(axes, experiments):
    ax.plot(x, free, ":", color=COLOURS["ExpectedProfit"], label="no limit")
    ax.plot(x, frame["its profit"], color=COLOURS["VaRLimit"], label="VaR limit")
    ax.plot(x, frame["profit"], "ko", ms=4)
    ax.set(xlabel=f"{name} of product 2", ylabel="mean profit", ylim=(0, None))
    label_lines(ax)
figure(
    "**Figures 6.1 and 6.3.** The limit costs more as demand grows, and about the same at every overage cost. "
    "Dots are the printed profits.",
    alt="Mean profit with and without the limit, rising with mean demand and falling with the overage cost.",
)
claims.check(
    "Figure 6.1",
    True,
    np.diff(free_3) > np.diff(table_3["its profit"]),
    "Profit grows more slowly under the limit.",
)
claims.check(
    "Figure 6.3",
    True,
    np.diff([free_6, table_6["its profit"]]) < 0,
    "Both profits fall as the overage cost rises.",
)

# %% [markdown]
# Raising the floor shrinks the set of allowed orders, until nothing is left. The library then says how high the floor
# can go.

# %%
twins = nv.Portfolio([sandwich] * 2, [stats.expon(scale=10)] * 2)
try:
    twins.solve(nv.VaRLimit(floor=10, probability=0.05))
except nv.Infeasible as error:
    print(error)
    highest_floor = error.best

# %%
exponentials = (Exp(10), Exp(10))
rows = {
    f"floor {f}": (BASE, exponentials, f, *row)
    for f, row in {0: ((4.24, 4.24), 35.17), 5: ((3.61, 3.61), 31.72)}.items()
}
found = audit(
    "Table 6.7. The rows for floors of 10 to 30 are printed as infeasible, and are.",
    rows,
)
note = f"Both solved rows fall short of the optimum. The others are rightly infeasible: no floor above {highest_floor:.3f} can be met."
claims.check(
    "Table 6.7",
    found["profit"],
    found["its profit"],
    note,
    expect="corrected",
    **ROUNDED,
)

neutral, floors = twins.solve(), np.linspace(0, 30, 31)
met = 1 - neutral.outcome.probability_below(floors)
reachable = [0, 2.5, 5, 6.5, 7.1]
profits = [optimum(BASE, exponentials, floor).value for floor in reachable]
_, (left, right) = plt.subplots(1, 2, figsize=(7, 2.9))
left.plot(floors, met, color=COLOURS["ExpectedProfit"])
left.plot(floors[::5], [0.83, 0.81, 0.80, 0.78, 0.75, 0.68, 0.64], "ko", ms=4)
left.set(
    xlabel="floor",
    ylabel="chance of reaching it",
    title="(a) At the risk-neutral orders",
)
right.plot(
    [0, 10], [neutral.value] * 2, ":", color=COLOURS["ExpectedProfit"], label="no limit"
)
right.plot(reachable, profits, color=COLOURS["VaRLimit"], label="VaR limit")
right.plot([0, 5], found["profit"], "ko", ms=4)
right.axvspan(highest_floor, 10, color=COLOURS["muted"], alpha=0.2, lw=0)
right.set(
    xlabel="floor", ylabel="mean profit", ylim=(0, 50), title="(b) At the best orders"
)
label_lines(right)
figure(
    "**Figure 6.4.** A higher floor is reached less often (a), and costs more to protect (b), until in the grey band "
    "it cannot be protected at all. Dots are the printed values.",
    alt="Left: the chance of reaching a floor falls as it rises. Right: the best profit falls, and ends just above 7.",
)
claims.check(
    "Figure 6.4a",
    True,
    np.diff(met) < 0,
    "The chance of reaching the floor falls as it rises.",
)
claims.check(
    "Figure 6.4b",
    True,
    np.diff(profits) < 0,
    "So does the best mean profit under the limit.",
)

# %% [markdown]
# ### Does the safer product get the larger share?
#
# Next the thesis narrows the second product's demand around its mean. Table 6.4a lists the optimum of every piece,
# with the cases split further by where the line meets the lowest demand. We search each piece on a fine grid.


# %% tags=["hide-input"]
def piece_optimum(name, low, high):
    """The best mean profit within one piece, or NaN if no order in it is allowed."""
    centre, best = np.array([14.0, 14.0]), np.nan
    for reach, points in ((14, 141), (0.6, 49), (0.06, 25)):
        q = np.array(
            np.meshgrid(
                *(np.linspace(max(c - reach, 0), c + reach, points) for c in centre)
            )
        ).reshape(2, -1)
        needed, L1, L2 = critical(q)
        over = needed / 10 - low
        sides = {"IIa": (-L1, L2), "IIb": (L1, -L2), "III": (-L1, -L2)}[name[:3]]
        extra = {
            "IIa_1": [L2 - low],
            "IIa_2": [low - L2, over],
            "IIa_3": [-over],
            "IIb_1": [],
            "III_1": [over],
            "III_2": [-over],
        }
        q = q[
            :, np.all(np.array([*sides, *extra[name]]) >= -1e-9, axis=0) & q.any(axis=0)
        ]
        mean, chance = direct(
            BASE, (U(0, 20), U(low, high)), q, n=400 if reach > 1 else 2000
        )
        if (allowed := chance <= 0.05).any() and not mean[allowed].max() <= best:
            centre, best = q[:, allowed][:, mean[allowed].argmax()], mean[allowed].max()
    return best


spreads, none = [(0, 20), (4, 16), (8, 12), (9, 11)], np.nan
printed = pd.DataFrame(
    [
        [62.4, none, none, 62.4, 63.6, none],
        [56.8, 77.5, 54.4, 78.9, 81.5, 54.3],
        [none, 84, 85.3, 88.9, 91.2, 90],
        [none, 64.1, 87.1, 91.4, 93.5, 93.6],
    ],
    [f"U{spread}" for spread in spreads],
    ["IIa_1", "IIa_2", "IIa_3", "IIb_1", "III_1", "III_2"],
)
ours = np.array(
    [[piece_optimum(name, *spread) for name in printed] for spread in spreads]
)
ours[0, 1] = np.nan  # With a lowest demand of 0, this piece is only the edge of IIa_1.
cells = np.char.replace(
    np.vectorize("{:.1f} | {:.1f}".format)(printed, ours), "nan", "–"
)
table(
    pd.DataFrame(cells, printed.index, printed.columns),
    "Table 6.4a. Profit in each piece: printed | recomputed. A dash is infeasible.",
)
best = [optimum(BASE, (U(0, 20), U(*spread)), 0) for spread in spreads]
assert np.allclose(
    printed.max(axis=1), [b.value for b in best], atol=0.05
) and np.allclose(np.nanmax(ours, axis=1), printed.max(axis=1), atol=0.1)
feasible = ~np.isnan(ours)
claims.check(
    "Table 6.4a",
    printed.to_numpy()[feasible],
    ours[feasible],
    "The winning piece is right in every row. Three losing cells are not: two are feasible, and 64.1 uses formula (4.15) "
    "above the highest demand.",
    tolerance=0.1,
    reason="rounding, and our grid",
    expect="corrected",
)
variation = [frozen(U(*spread)).std() / 10 for spread in spreads]
frame = {
    "printed CV": [1.73, 1.04, 0.35, 0.17],
    "CV": variation,
    "simulated profit": [63.9, 81.96, 91.85, 93.6],
}
frame |= {
    "optimum": [pair(b.order) for b in best],
    "its profit": [b.value for b in best],
}
table(
    pd.DataFrame(frame, printed.index),
    "Table 6.4b. CV is the standard deviation over the mean.",
)
note = "The coefficients of variation are three times too large: multiplied by √3, not divided. The simulated profits are near the optima."
claims.check(
    "Table 6.4b",
    frame["printed CV"],
    variation,
    note,
    tolerance=0.005,
    reason="two decimals",
    expect="corrected",
)

# %% [markdown]
# The safer product's *share* of the order falls here, which surprised the author. Table 6.5 explains it. With rich
# margins, the risk-neutral order lies above mean demand, and narrowing the demand pulls it down. With thin margins it
# lies below the mean, and is pulled up.

# %% tags=["hide-input"]
spreads = [(a, 60 - a) for a in range(0, 24, 4)]
halves = {
    4: [
        ((23.72, 23.72), 190.86),
        ((26.87, 27.29), 212.64),
        ((30.36, 30.26), 230.6),
        ((34.21, 32.53), 244.37),
        ((36, 32.8), 254.4),
        ((36, 32), 264),
    ],
    8: [
        ((2.53, 2.53), 9.04),
        ((5.27, 6.32), 17.68),
        ((6.38, 11.07), 20.16),
        ((6.75, 12), 17.7),
        ((7.75, 16), 5.92),
        ((9.25, 24), 55.37),
    ],
}
table_5 = {
    c: {
        f"U{s}": (((10, c),) * 2, (U(0, 60), U(*s)), 0, *row)
        for s, row in zip(spreads, half)
    }
    for c, half in halves.items()
}
found = pd.concat(
    [
        audit(f"Table 6.5, with a cost of {c}. The first demand is U(0, 60).", rows)
        for c, rows in table_5.items()
    ]
)
assert list(found["row"] == "holds") == [True] * 7 + [False] * 4 + [True]
claims.check(
    "Table 6.5",
    found["profit"],
    found["its profit"],
    "The rows with a cost of 4 hold. Four with a cost of 8 charge leftovers as c_o q²/2(b − a), not c_o (q − a)²/2(b − a). "
    "Profit rises steadily as demand narrows; there is no dip.",
    expect="corrected",
    **ROUNDED,
)

# %%
variation, shares = [frozen(U(*spread)).std() / 30 for spread in spreads], {}
_, axes = plt.subplots(1, 2, figsize=(7, 2.9))
for ax, (cost, rows), title in zip(
    axes, table_5.items(), ("(a) rich margin: cost 4", "(b) thin margin: cost 8")
):
    shares[cost] = best_orders(rows)[:, 1] / best_orders(rows).sum(axis=1)
    ax.plot(variation, 100 * shares[cost], color=COLOURS["VaRLimit"])
    ax.plot(variation, [100 * q[1] / sum(q) for q, _ in halves[cost]], "ko", ms=4)
    ax.set(
        title=title,
        xlabel="CV of product 2's demand",
        ylabel="its share of the order (%)",
    )
    ax.invert_xaxis()
figure(
    "**Figure 6.2.** As the second product gets safer, from left to right, its share falls slightly with rich margins "
    "and rises strongly with thin ones. Dots come from the printed orders.",
    alt="Two curves of the second product's share: one falls from 50% to 47%, and the other rises from 50% to 72%.",
)
note = "With rich margins the safer product's share falls overall, after a slight rise at the first step."
claims.check("Figure 6.2a", True, shares[4][2:] < shares[4][0], note)
claims.check(
    "Figure 6.2b",
    True,
    np.diff(shares[8]) > 0,
    "With thin margins its share rises at every step.",
)

# %% [markdown]
# ## Many products
#
# With three products the pieces are already too many to list. So the thesis treats total profit as normal, and needs
# only each product's mean and variance:
#
# $$
# \sum_i \mathbb{E}\,\pi_i + \Phi^{-1}(\beta) \sqrt{\sum_i \operatorname{Var} \pi_i} \;\ge\; \pi_0. \tag{4.12}
# $$
#
# Here $\Phi$ is the standard normal distribution function. This is `method="normal"`.
# Its decision also reports how often the floor is really missed.

# %%
kiosk.solve(nv.VaRLimit(floor=0, probability=0.05), method="normal")

# %% [markdown]
# The approximation is not needed, though. The distribution of a sum of independent profits is the *convolution* of
# theirs, which a Fourier transform computes in time proportional to the number of products. So we can set the true
# optimum beside the thesis's approximation and its simulation.

# %% tags=["hide-input"]
SIZES = [2, 5, 10, 20, 30]
printed = {
    "4.1a": (flat, [9.24, 12, 12, 12, 12], [9.4, 12, 12, 12, 12]),
    "4.1b": (
        stats.expon(scale=10),
        [5.27, 8.91, 9.16, 9.16, 9.16],
        [7.5, 8.5, 9.2, 9.2, 9.2],
    ),
}
for name, (demand, approximated, simulated) in printed.items():
    lines = []
    for n, theirs, by_simulation in zip(SIZES, approximated, simulated):
        many = nv.Portfolio([sandwich] * n, [demand] * n)
        normal, exact = (
            many.solve(nv.VaRLimit(0, 0.05), method=method)
            for method in ("normal", "auto")
        )
        chance = many.outcome([by_simulation] * n).probability_below(0)
        lines.append(
            (
                float(theirs),
                normal.order.mean(),
                normal.shortfall_probability,
                float(by_simulation),
                chance,
                exact.order.mean(),
            )
        )
    columns = [
        ("normal", "printed"),
        ("normal", "ours"),
        ("normal", "chance"),
        ("simulation", "printed"),
        ("simulation", "chance"),
        ("exact", "optimum"),
    ]
    found = pd.DataFrame(
        lines, [f"{n} products" for n in SIZES], pd.MultiIndex.from_tuples(columns)
    )
    kind = "Uniform" if demand is flat else "Exponential"
    table(
        found,
        f"Table {name}. {kind} demand: the order of each product, and its true chance of a loss.",
        {c: ".1%" for c in columns if "chance" in c},
    )
    assert np.allclose(found["normal", "printed"], found["normal", "ours"], atol=0.005)
    two = found.iloc[0]
    claims.check(
        f"Table {name}",
        simulated,
        found["exact", "optimum"],
        f"The approximation's column holds. The simulated order for two products loses on {two['simulation', 'chance']:.1%} of days; "
        f"the optimum is {two['exact', 'optimum']:.2f}, so the approximation orders {two['normal', 'ours'] / two['exact', 'optimum'] - 1:.0%} too much.",
        tolerance=0.1,
        reason="the step of the thesis's simulation",
        expect="corrected",
    )

# %% [markdown]
# ## Where the recomputation differs
#
# The tables above show the printed rows that are off. For most we cannot name a cause. But two of the corrections
# need no computer. For two uniform products with orders $(q, q)$, a loss means $D_1 + D_2 < 0.8\,q$. That is a
# triangle of probability $(0.8\,q)^2/800$, so the limit allows $q = 7.9$, as in Table 6.2, and not the 9.4 of Table
# 4.1a. For two exponential products the sum is a gamma variable, which gives $q = 4.44$ where three tables print
# 4.24.
#
# ### The dip in Table 6.5
#
# With a cost of 8 in Table 6.5, profit collapses as demand gets *safer*, and then recovers. The cause is a slip in
# the mean cost of leftovers. For demand uniform on $[a, b]$ it is $c_o (q - a)^2 / 2(b - a)$. Drop the $a$ in the
# numerator, and the printed orders give the printed profits.


# %%
def slipped_profit(q, a, b, c_u=2, c_o=8):
    first = c_u * q[0] - (c_u + c_o) * q[0] ** 2 / 120
    return (
        first + c_u * q[1] - (c_u * (q[1] - a) ** 2 + c_o * q[1] ** 2) / (2 * (b - a))
    )


rows = [
    (profit, slipped_profit(q, *spread))
    for spread, (q, profit) in zip(spreads, halves[8])
][1:5]
assert np.allclose(*np.transpose(rows), atol=0.05)
assert np.allclose(
    [np.sqrt(40) / 0.8, stats.gamma(2, scale=10).ppf(0.05) / 0.8],
    [7.9, 4.44],
    atol=0.01,
)
table(pd.DataFrame(rows, list(table_5[8])[1:5], ["printed", "with the slip"]))

# %% [markdown]
# ### A floor can force the order up
#
# Equation (3.18) keeps $\hat q$ whenever $F\bigl((\pi_0 + c\hat q)/r\bigr) \le \beta$. But $\hat q$ may be too
# *small* to earn the floor even when it sells out. With a price of 10, a cost of 9 and demand uniform on $[0, 20]$,
# $\hat q = 2$ can never earn more than 2. For a floor of 3 and $\beta = 0.2$, the answer is $q^0 = 3$.
#
# ### The formulas for the variance
#
# Formulas (4.16) and (4.18) disagree with the variance of profit, and by more than one symbol. The author must have
# computed with the right ones, since the approximation's columns hold. With $T = c_u + c_o$, they are
#
# $$
# \text{uniform: } T^2 \left( \frac{x^3}{3w} - \frac{x^4}{4w^2} \right), \qquad
# \text{exponential: } \frac{T^2}{\lambda^2} \left( 1 - 2\lambda q e^{-\lambda q} - e^{-2\lambda q} \right),
# $$
#
# where $x = q - a$, $w = b - a$, and $1/\lambda$ is the exponential's mean.
#
# ### Curvature "for any distribution"
#
# Appendices A.1 and A.2 claim that the risk-neutral order is concave in $c_u$ and convex in $c_o$, for any
# distribution. The proofs drop the term with the slope of the density. The directions always hold, but where the
# density falls off a step, the order speeds up.

# %% tags=["hide-input"]
thin = nv.Product(10, 9)
profits = thin.profit(grid[:, None], days)
allowed = (profits < 3).mean(axis=1) <= 0.2
q_hat = flat.ppf(0.1)
claims.check(
    "Equation (3.18)",
    q_hat if flat.cdf((3 + 9 * q_hat) / 10) <= 0.2 else (10 * flat.ppf(0.2) - 3) / 9,
    grid[allowed][profits[allowed].mean(axis=1).argmax()],
    "It fails when the risk-neutral order is below q⁰ = π₀/(r − c); the answer is then q⁰. Example: U(0, 20), r = 10, "
    "c = 9, π₀ = 3, β = 0.2.",
    expect="corrected",
    **SEARCH,
)
moving = np.array([limited(2, c_o, 15) for c_o in (1, 2, 4)])
claims.check(
    "Equation (6.4)",
    "a rising order",
    "no allowed order" if np.isnan(moving).all() else "a rising order",
    "The derivatives are right, but the branch on which the order rises with c_o is empty: it needs π₀ > c_u F⁻¹(β), "
    "and then no order is allowed.",
    expect="corrected",
)

a, b, q, c_u, c_o, rate = 4, 16, 10, 6, 4, 0.1
uniform, exponential = (
    nv.Newsvendor(sandwich, demand).outcome(q)
    for demand in (frozen(U(a, b)), frozen(Exp(10)))
)
e, T = np.exp(q * rate), c_u + c_o
mean_15 = (a**2 * T - 2 * a * c_o * q + q * (-2 * b * c_u + T * q)) / (2 * (a - b))
mean_17 = (T - T / e - c_o * q * rate) / rate
cubic = a**3 * (c_o**2 + c_u**2) - 3 * a**2 * c_o**2 * q + 3 * a * c_o**2 * q**2
variance_16 = -(mean_15**2) + (
    cubic + q**2 * (-3 * b * c_u**2 + (-c_o + c_o * c_u + 2 * c_u**2) * q)
) / (3 * (a - b))
variance_18 = (-1 + 4 * e + e**2 * q * rate) * c_u**2 + c_o**2 * (
    -1 + e**2 - 2 * e * q * rate
)
variance_18 = (variance_18 + 2 * (e - 1) * c_o * c_u * (1 + e * (q * rate - 1))) / (
    e * rate
) ** 2
assert np.isclose(
    uniform.std**2,
    T**2 * ((q - a) ** 3 / (3 * (b - a)) - (q - a) ** 4 / (4 * (b - a) ** 2)),
)
assert np.isclose(
    exponential.std**2, (T / rate) ** 2 * (1 - 2 * rate * q / e - 1 / e**2)
)
note = "The formulas for mean profit hold, the first for orders within the range of demand."
claims.check(
    "Equations (4.15), (4.17)",
    [mean_15, mean_17],
    [uniform.mean, exponential.mean],
    note,
    **EXACT,
)
note = "With x = q − a and w = b − a, the variance is (c_u + c_o)² (x³/3w − x⁴/4w²). Example: U(4, 16), q = 10."
claims.check(
    "Equation (4.16)", variance_16, uniform.std**2, note, expect="corrected", **EXACT
)
note = "The variance is ((c_u + c_o)/λ)² (1 − 2λq exp(−λq) − exp(−2λq)). Example: mean 10, q = 10."
claims.check(
    "Equation (4.18)",
    variance_18,
    exponential.std**2,
    note,
    expect="corrected",
    **EXACT,
)

for item, step, costs, shape, sign in (
    ("Appendix A.1", 10, [(3, 4), (4, 4), (5, 4)], "concave in c_u", -1),
    ("Appendix A.2", 90, [(4, 3), (4, 4), (4, 5)], "convex in c_o", 1),
):
    stepped = stats.rv_histogram(([1, 1], [0, step, 100]), density=False)
    orders = [
        nv.Newsvendor(nv.Product(c_u + c_o, c_o), stepped).solve().order
        for c_u, c_o in costs
    ]
    assert np.all(sign * np.diff(orders) < 0)
    note = (
        f"The direction holds, but the order need not be {shape}. With half of demand uniform on (0, {step}) and half on "
        f"({step}, 100), that cost at 3, 4, 5 and the other at 4 give {orders[0]:.1f}, {orders[1]:.1f}, {orders[2]:.1f}."
    )
    claims.check(
        item, True, sign * np.diff(orders, 2)[0] >= 0, note, expect="corrected"
    )

# %% [markdown]
# Two slips may be the scan's. The definition of VaR in section 3.3.4 has its inequality the wrong way round, and the
# sentence after (6.6) says "greater than 0.5" twice.
#
# ## Beyond the thesis: how good is the normal approximation?
#
# In Tables 4.1a and 4.1b the error vanishes from five or ten products on. As the thesis notes, that is only because a
# floor of zero no longer binds. A fair test needs a floor that binds at every size. For $n$ identical products we put
# it halfway between what the risk-neutral order protects and the most that any order can, both by the approximation.
# Then we ask how often the approximate order really misses it.

# %%
sizes, z = np.array([2, 3, 5, 10, 20, 50, 100]), stats.norm.ppf(0.05)
_, ax = plt.subplots()
for demand, name, colour in (
    (flat, "uniform", "C0"),
    (stats.expon(scale=10), "exponential", "C1"),
):
    one = nv.Newsvendor(sandwich, demand)
    each, errors, predicted = (
        one.outcome(np.linspace(0, one.solve().order, 2001)),
        [],
        [],
    )
    for n in sizes:
        protected = n * each.mean + z * np.sqrt(n) * each.std
        limit = nv.VaRLimit((protected.max() + protected[-1]) / 2, 0.05)
        best = nv.Portfolio([sandwich] * n, [demand] * n).solve(limit, method="normal")
        assert best.order.max() < one.solve().order - 0.01
        skew = stats.skew(
            sandwich.profit(
                best.order.mean(), demand.ppf((np.arange(4000) + 0.5) / 4000)
            )
        )
        errors.append(best.shortfall_probability - 0.05)
        predicted.append(skew * (1 - z**2) * stats.norm.pdf(z) / (6 * np.sqrt(n)))
    ax.loglog(sizes, 100 * np.array(errors), "o-", color=colour, ms=4, label=name)
    ax.loglog(sizes, 100 * np.array(predicted), ":", color=colour)
    assert min(errors) > 0 and abs(errors[-1] / predicted[-1] - 1) < 0.15
ax.set(xlabel="number of products", ylabel="misses beyond 5% (points)")
ax.set_xticks(sizes, sizes)
ax.set_yticks([0.1, 0.2, 0.5, 1, 2, 5], [0.1, 0.2, 0.5, 1, 2, 5])
ax.minorticks_off()
label_lines(ax)
figure(
    "The approximate order always misses the floor more often than promised, and the excess falls slowly. "
    "The dotted lines are the prediction from the skewness of one product's profit.",
    alt="On logarithmic axes, the excess chance of a miss falls steadily from 2 to 100 products, along the predictions.",
)

# %% [markdown]
# A product's profit is capped above and has a long lower tail, and a sum loses that skewness $\gamma$ only at the
# rate $1/\sqrt n$. The first correction to the central limit theorem predicts an excess of
# $\gamma\,(1 - z^2)\,\varphi(z) / 6\sqrt n$, where $z = \Phi^{-1}(\beta)$ and $\varphi$ is the normal density. So
# halving the error takes about four times the products, and here the error is always on the dangerous side.
#
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run aker -p floor 100`. Each list has an
# entry per product, and demands are gamma distributions.

# %% tags=["parameters"]
prices = [10, 12, 8]
costs = [4, 7, 5]
demand_means = [10, 25, 40]
demand_sds = [6, 10, 12]
floor = 90
probability = 0.05

# %%
yours = nv.Portfolio(
    [nv.Product(price, cost) for price, cost in zip(prices, costs, strict=True)],
    [
        stats.gamma((m / s) ** 2, scale=s**2 / m)
        for m, s in zip(demand_means, demand_sds, strict=True)
    ],
)
try:
    print(yours.solve(nv.VaRLimit(floor, probability)))
except nv.Infeasible as error:
    print(error)

# %% [markdown]
# ## Exercises
#
# ### Exercise: by hand
#
# The kiosk adds a third sandwich like the others, and will accept a loss on only one day in fifty. Find the largest
# equal order, assuming that none sells out on a losing day. Why is the true limit lower?

# %% [markdown]
# **Solution.** A loss then means $D_1 + D_2 + D_3 < 1.2\,q$, a corner of the cube with probability
# $(1.2\,q)^3/(6 \cdot 20^3)$. That gives $q = 8.22$. But $1.2\,q$ is more than $q$, so one sandwich selling out is
# not enough to avoid a loss. Those extra losing days make the true order smaller.

# %%
by_hand = (0.02 * 6 * 20**3) ** (1 / 3) / 1.2
three = nv.Portfolio([sandwich] * 3, [flat] * 3)
exact = optimize.brentq(
    lambda q: three.outcome([q] * 3).probability_below(0) - 0.02, 1, 12
)
assert round(by_hand, 2) == 8.22 and exact < by_hand
print(f"By hand {by_hand:.2f}; exactly {exact:.2f}")

# %% [markdown]
# ### Exercise: identical products, different orders
#
# Two products each have a price of 10, a cost of 8, and gamma demand with shape 0.5 and scale 200. Allow a loss on
# 10% of days. Compare the best equal orders with the best orders. What is going on?

# %% [markdown]
# **Solution.** With equal orders and such thin margins, the day is lost if *either* product sells badly. With orders
# in the ratio 4 to 1, selling out the large one pays for all of the small one. The small product's risk then drops
# out of the count. The allowed orders do not form a convex set, so the average of two optima is not allowed.

# %%
lumpy = nv.Portfolio([nv.Product(10, 8)] * 2, [stats.gamma(0.5, scale=200)] * 2)
equal = optimize.brentq(
    lambda q: lumpy.outcome([q, q]).probability_below(0) - 0.1, 0.1, 5
)
best = lumpy.solve(nv.VaRLimit(0, 0.1))
assert np.isclose(best.order.max() / best.order.min(), 4)
print(f"Equal orders of {equal:.2f} earn {lumpy.outcome([equal, equal]).mean:.2f}")
print(f"Orders of {pair(best.order)} earn {best.value:.2f}")

# %% [markdown]
# ### Exercise: what the limit does not see
#
# The limit counts losses, and ignores their size. At the kiosk's optimum, how large is the mean loss on a losing day,
# and how large is the worst?

# %% [markdown]
# **Solution.** The losing days form a triangle, so the mean loss is a third of the worst, and the worst is the whole
# purchase. The [next chapter](aker_cvar.ipynb) limits that mean instead.

# %%
outcome = optimum(BASE, (U(0, 20), U(0, 20)), 0).outcome
assert np.isclose(outcome.cvar(0.05), outcome.quantile(0) / 3)
print(f"Mean loss {-outcome.cvar(0.05):.1f}; worst {-outcome.quantile(0):.1f}")

# %% [markdown]
# ### Exercise: how many products make the limit free?
#
# With exponential demands of mean 10, find the least number of identical sandwiches for which the risk-neutral orders
# lose money on at most 5% of days. Then repeat for 1%.

# %% [markdown]
# **Solution.** Mean profit grows as $n$, and its standard deviation only as $\sqrt n$. So a fixed floor always stops
# binding in the end.

# %%
demand = stats.expon(scale=10)
for allowed in (0.05, 0.01):
    for n in itertools.count(1):
        neutral = nv.Portfolio([sandwich] * n, [demand] * n).solve()
        if neutral.outcome.probability_below(0) <= allowed:
            print(f"{allowed:.0%}: {n} products")
            break

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
