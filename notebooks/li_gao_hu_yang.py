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
# # Li, Gao, Hu and Yang: two shops, and customers who search
#
# Two bakeries stand on one street. Each buys loaves at 3 and sells them at 8. A leftover loaf costs 1 to dispose of,
# and a customer turned away costs 1. Each has between 0 and 60 customers of its own, and half of those who find it
# sold out walk over to the other. If each baker judges an order by her worse half of days, then alone she would order
# 21. With a rival next door, both order nearly 26. Each one's empty shelves are the other's extra demand, so neither
# can decide without guessing the other.
#
# In this chapter you will learn
#
# - that a rival changes nothing but the demand you face;
# - how to find the orders from which neither shop wants to move, and why there is only one such pair;
# - how a harmless-looking step, replacing a random quantity by its mean, fails in the tail;
# - what happens when a cautious shop faces a bold one, and what competition costs.
#
# We reproduce Li Jianbin, Gao Chengxiu, Hu Wei and Yang Lei, *Analysis of Conditional Value-at-Risk for Newsvendor
# with Holding and Backorder Cost under Market Search* (2007), doi:10.1007/s11859-007-0049-1, from a scan without its
# figures. Its general results hold, and so do 25 of its 40 equilibria. The other 15 come from a formula that is exact
# only for mild caution.

# %%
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
claims = Claims("li_gao_hu_yang")

loaf = nv.Product(price=8, cost=3, salvage=-1, penalty=1)
customers = stats.uniform(0, 60)
bakery = nv.Retailer(loaf, customers, nv.CVaR(0.5), search=0.5)
street = nv.SearchGame(bakery, bakery)
first, second = street.equilibrium().order
print(f"The bakeries order {first:.2f} and {second:.2f} loaves.")

# %% [markdown]
# ## The model
#
# | Paper | Meaning | In `nvlib` |
# |:--|:--|:--|
# | $p, w$ | price and wholesale cost | `price`, `cost` |
# | $h, b$ | holding cost and backorder cost | `-salvage`, `penalty` |
# | $m_1, m_2$ | the two orders | `order` |
# | $\eta$ | the share of worst days that is averaged | `CVaR(tail)`; `WorstCase()` for 0 |
# | $\alpha$ | the share of shop 1's unserved who try shop 2 | `search` of the first retailer |
# | $\beta$ | the share of shop 2's unserved who try shop 1 | `search` of the second |
#
# The local demands $D_1$ and $D_2$ are independent; the paper does not say so, but its integrals assume it. Shop 1's
# *effective demand* is
#
# $$
# R_1 = D_1 + \beta\,(D_2 - m_2)^+, \tag{3}
# $$
#
# and its profit is the usual tent in $R_1$. So once $m_2$ is fixed, shop 1 is an ordinary newsvendor. That is exactly
# how the library treats it.

# %%
levels = np.linspace(0, 90, 361)
_, ax = plt.subplots(figsize=(7, 3))
for rival, style in ((60, ":"), (25, "--"), (0, "-")):
    # With an order that nothing exhausts, profit is a rising line in demand, so it reveals demand's distribution.
    chances = (
        street.newsvendor(0, rival)
        .outcome(90)
        .probability_below(loaf.profit(90, levels))
    )
    ax.plot(
        levels[1:],
        np.diff(chances) / np.diff(levels),
        style,
        color="C0",
        label=f"rival orders {rival}",
    )
ax.set(xlabel="effective demand (loaves)", ylabel="density", ylim=(0, 0.022))
ax.legend(ncols=3, loc="upper center")
figure(
    "The less the rival stocks, the more the effective demand moves right. Its middle stays flat, but both of its "
    "ends become ramps. The ramps matter later.",
    alt="Three densities: a rectangle on 0 to 60, and two with a lowered left edge and a sloping right tail.",
)
assert (
    np.isclose(street.best_response(0, 60).order, 21)
    and 25.5 < street.equilibrium().order[0] < 26
)

# %% [markdown]
# ## The best response
#
# Let $G$ be the distribution of $R_1$, and $T = p + h + b$. As in [Jian and Xu](jian_xu.ipynb), profit is below a
# threshold $v$ when demand is below one edge or above another:
#
# $$
# \ell = \frac{v + (w + h)\,m_1}{p + h}, \qquad u = m_1 + \frac{(p - w)\,m_1 - v}{b}.
# $$
#
# > **Lemma 1.** The best threshold in the formula for CVaR solves $G(\ell) + 1 - G(u) = \eta$.
# >
# > **Theorem 1.** At the best response, $G(u) = 1 - \eta\,(w + h)/T$.
#
# The paper writes out each $G$ as an integral over $D_2$. The lemma says that the two ends make up the tail. The
# theorem says that they are split so that one more loaf neither helps nor hurts. Solving the two gives the order of
# [Gotoh and Takano](gotoh_takano.ipynb), applied to $G$:
#
# $$
# m_1^* = \frac{p + h}{T}\, G^{-1}\!\left(\eta\,\frac{p - w + b}{T}\right) + \frac{b}{T}\, G^{-1}\!\left(1 -
# \eta\,\frac{w + h}{T}\right).
# $$
#
# We check both against a search that sorts the profits of a million pairs of demands.

# %% tags=["hide-input"]
middles = (np.arange(1000) + 0.5) * 60 / 1000


def by_sorting(order, rival, search, eta):
    """The CVaR and the value at risk of one shop, from all pairs of two grids of demand."""
    profits = loaf.profit(
        order, middles[:, None] + search * np.maximum(middles - rival, 0)
    ).ravel()
    worst = np.partition(profits, round(eta * profits.size) - 1)[
        : round(eta * profits.size)
    ]
    return worst.mean(), worst.max()


def searched_response(rival, search, eta):
    return optimize.minimize_scalar(
        lambda m: -by_sorting(m, rival, search, eta)[0],
        bounds=(0, 60),
        options={"xatol": 1e-3},
    ).x


def G(r, rival, search):
    arrivals = integrate.quad(
        lambda d: customers.cdf(r - search * (d - rival)) / 60, rival, 60, epsabs=1e-6
    )[0]
    return customers.cdf(rival) * customers.cdf(r) + arrivals


etas, lemma, theorem = np.array([0.1, 0.25, 0.5, 0.75]), [], []
for eta in etas:
    m = searched_response(20, 0.75, eta)
    v = by_sorting(m, 20, 0.75, eta)[1]
    low, high = G((v + 4 * m) / 9, 20, 0.75), G(m + 5 * m - v, 20, 0.75)
    lemma.append(low + 1 - high)
    theorem.append(high)
    assert (
        abs(
            m
            - nv.SearchGame(*[nv.Retailer(loaf, customers, nv.CVaR(eta), 0.75)] * 2)
            .best_response(0, 20)
            .order
        )
        < 0.06
    )
GRID = {"tolerance": 0.002, "reason": "two steps of the grid, in probability"}
claims.check(
    "Lemma 1",
    etas,
    lemma,
    "At the threshold found by sorting, the two ends add up to η. It needs b > 0.",
    **GRID,
)
claims.check(
    "Theorem 1",
    1 - 0.4 * etas,
    theorem,
    "The condition holds at the best response found by sorting.",
    **GRID,
)

# %% [markdown]
# A few symbols are misplaced in our scan: the conditioning in (1), a stray $-m_2$ in (11), (12) and (17), the measure
# in (16), and a bracket in Theorem 1. We read them as the derivation requires.
#
# ## The equilibrium
#
# A pair of orders is a *Nash equilibrium* if each is the best response to the other. Draw both responses, and look
# where they cross.


# %%
@cache
def game(alpha, beta, eta, h=1, b=1):
    product, criterion = (
        nv.Product(8, 3, -h, b),
        nv.CVaR(eta) if eta else nv.WorstCase(),
    )
    return nv.SearchGame(
        nv.Retailer(product, customers, criterion, alpha),
        nv.Retailer(product, customers, criterion, beta),
    )


@cache
def orders(*setting):
    return np.array(game(*setting).equilibrium().order)


rivals, uneven = np.linspace(0, 60, 31), game(0.5, 1, 0.5)
first, second = (
    np.array([uneven.best_response(i, m).order for m in rivals]) for i in (0, 1)
)
_, ax = plt.subplots(figsize=(5.2, 4))
ax.plot(first, rivals, color="C0")
ax.plot(rivals, second, color="C1")
ax.plot(*orders(0.5, 1, 0.5), "ko")
ax.annotate(
    "shop 1's response",
    (first[25], rivals[25]),
    (6, 0),
    textcoords="offset points",
    color="C0",
)
ax.annotate(
    "shop 2's response",
    (60, second[-1]),
    (0, 6),
    textcoords="offset points",
    color="C1",
    ha="right",
)
ax.set(xlabel="order of shop 1", ylabel="order of shop 2", xlim=(0, 60), ylim=(0, 60))
figure(
    "**Figure 1.** Each shop orders less when its rival orders more. The responses cross once. Here α = 0.5, β = 1 "
    "and η = 0.5.",
    alt="Two falling curves in the plane of the two orders, which cross at one point.",
)
claims.illustrate(
    "Figure 1",
    "Parameters are not printed. With ours, the true responses fall, and cross once.",
)
slopes = np.diff([first / 1, second / 0.5]) / np.diff(rivals)
note = "The paper infers this from its tables. Each response has a slope between −search and 0, which proves it."
claims.check(
    "Uniqueness of the equilibrium", True, (slopes > -1) & (slopes <= 1e-9), note
)


# %%
def crossing(search):
    responses = [
        game(search, search, 0.5).best_response(0, m).order for m in rivals[::2]
    ]
    m = orders(search, search, 0.5)
    _, ax = plt.subplots(figsize=(4.6, 3.8))
    ax.plot(responses, rivals[::2], color="C0", label="shop 1's response")
    ax.plot(rivals[::2], responses, color="C1", label="shop 2's response")
    ax.plot(*m, "ko")
    ax.legend(loc="upper right")
    ax.set(
        xlabel="order of shop 1",
        ylabel="order of shop 2",
        xlim=(0, 60),
        ylim=(0, 60),
        aspect=1,
        title=f"Each orders {m[0]:.1f}",
    )


explorer(
    crossing,
    np.arange(9) / 8,
    label="{:.0%} of the unserved search",
    start=4,
    caption="Without search, each shop ignores the other. More search bends both responses, and moves their crossing outwards.",
    alt="Two best responses in the plane of orders, and their crossing",
)

# %% [markdown]
# ### Why there is exactly one
#
# The paper infers uniqueness from its tables. Here is a proof, for any demands.
#
# Let shop 2 order one more loaf. On every single day, $R_1$ then falls by between 0 and $\beta$. So every quantile of
# $R_1$ falls by between 0 and $\beta$. The best response is a weighted average of two quantiles, so it does too.
# Likewise, one more loaf at shop 1 lowers shop 2's response by between 0 and $\alpha$.
#
# Now let shop 2 respond to $m_1$, and shop 1 respond in turn. The result moves by at most $\alpha\beta$ for each unit
# of $m_1$. If $\alpha\beta < 1$ this map is a contraction, so it has exactly one fixed point, and taking turns
# converges to it. The argument needs the response to be made of quantiles. It does not cover a risk seeker, whose
# response can jump, and then there may be no equilibrium at all.
#
# ## The printed equilibria
#
# For demands uniform on $[0, S]$, the paper solves its conditions in closed form.
#
# > **Proposition 1.** $v^* = (p - w)\,m_1 - bS\,(1 - \eta)(p + h)/T$.
# >
# > **Proposition 2.** $m_1^* = \dfrac{\beta\,(S - m_2)^2}{2S} + \dfrac{b + (p - w)\,\eta}{T}\,S$, and likewise for
# > shop 2.
#
# The second term is the order of a shop on its own. The first is the *mean* number of customers who come over. We
# solve that pair of equations, and put the equilibrium of the model beside it. The last column is the most that
# either shop gains in CVaR by leaving the printed point.


# %%
def proposition_2(rival, search, eta, S=60):
    return search * (S - rival) ** 2 / (2 * S) + (1 + 5 * eta) * S / 10


def by_formula(alpha, beta, eta):
    def respond(m):
        return np.array(
            [proposition_2(m[1], beta, eta), proposition_2(m[0], alpha, eta)]
        )

    return optimize.fixed_point(respond, [30.0, 30.0], method="iteration")


# %% tags=["hide-input"]
ETAS = [0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 1]
PRINTED = {
    (
        0.25,
        0.25,
    ): "11.00 11.00  13.50 13.50  17.30 17.30  23.74 23.74  30.33 30.33  34.37 34.37  36.82 36.82  37.09 37.09",
    (
        0.5,
        0.5,
    ): "14.59 14.59  16.78 16.78  20.13 20.13  25.86 25.86  31.81 31.81  35.50 35.50  37.76 37.76  38.01 38.01",
    (
        0.75,
        0.75,
    ): "17.37 17.36  19.34 19.34  22.36 22.36  27.57 27.57  33.04 33.04  36.46 36.46  38.57 38.57  38.81 38.81",
    (
        0.25,
        0.5,
    ): "16.44 9.95  18.36 12.61  21.34 16.61  26.60 23.32  32.22 30.10  35.77 34.22  37.96 36.71  38.21 36.99",
    (
        0.25,
        0.75,
    ): "22.28 8.96  23.54 11.77  25.62 15.96  29.59 22.93  34.17 29.89  37.20 34.08  39.12 36.61  39.34 36.89",
}


def gain(setting, m):
    best = [game(*setting).best_response(i, m[1 - i]) for i in (0, 1)]
    return max(
        b.value
        - b.criterion.score(game(*setting).newsvendor(i, m[1 - i]).outcome(m[i]))
        for i, b in enumerate(best)
    )


def pair(m):
    return f"{m[0]:.2f}, {m[1]:.2f}"


printed = {
    (*key, eta): m
    for key, text in PRINTED.items()
    for eta, m in zip(ETAS, np.array(text.split(), float).reshape(8, 2))
}
holds = {key: np.abs(m - orders(*key)).max() <= 0.01 for key, m in printed.items()}
for number, symmetric in ((1, True), (2, False)):
    keys = [key for key in printed if (key[0] == key[1]) == symmetric]
    rows = [
        (
            pair(printed[k]),
            pair(by_formula(*k)),
            pair(orders(*k)),
            "yes" if holds[k] else "no",
            gain(k, printed[k]),
        )
        for k in keys
    ]
    index = pd.MultiIndex.from_tuples(
        [(f"{a:g}, {b:g}", f"{eta:g}") for a, b, eta in keys], names=["α, β", "η"]
    )
    table(
        pd.DataFrame(
            rows, index, ["printed", "Proposition 2", "equilibrium", "agrees", "gain"]
        ),
        f"Table {number}.",
    )
    assert np.allclose(
        [printed[k] for k in keys], [by_formula(*k) for k in keys], atol=0.01
    )
    claims.check(
        f"Table {number}",
        [printed[k] for k in keys],
        [orders(*k) for k in keys],
        f"All rows follow from Proposition 2, but {sum(not holds[k] for k in keys)} of {len(keys)}, with small η, are not "
        "equilibria of the model.",
        tolerance=0.01,
        reason="the last printed digit",
        expect="corrected",
    )
assert sum(holds.values()) == 25

# %% [markdown]
# ## What moves the equilibrium
#
# The paper's figures are redrawn here from the true equilibria. Dots are the printed values.

# %%
etas = np.array([0, 0.03, 0.1, 0.17, 0.25, 0.35, 0.5, 0.75, 1])
symmetric = {
    a: np.array([orders(a, a, eta)[0] for eta in etas]) for a in (0.25, 0.5, 0.75)
}
_, ax = plt.subplots()
for (a, curve), colour in zip(symmetric.items(), ("C0", "C1", "C2")):
    ax.plot(etas, curve, color=colour, label=f"search {a}")
    ax.plot(ETAS, [printed[a, a, eta][0] for eta in ETAS], "o", ms=4, color=colour)
ax.set(xlabel="tail η (smaller is more cautious)", ylabel="order of each shop")
label_lines(ax)
figure(
    "**Figure 2.** Less caution and more search both raise the orders. For strong caution the printed values are too "
    "high: search matters most for moderate caution, not for the most extreme.",
    alt="Three rising curves of order against eta. Dots lie on them to the right, and well above them on the left.",
)
curves = np.array(list(symmetric.values()))
effect = curves[2] - curves[0]
statements = [
    *(np.diff(curves) > 0).ravel(),
    *(np.diff(curves, axis=0) > 0).ravel(),
    effect.argmin() == len(etas) - 1,
]
claims.check(
    "Figure 2",
    True,
    statements,
    "Orders rise with η and with search, and search matters least at η = 1.",
)

# %%
betas = np.linspace(0, 1, 5)
uneven = {
    eta: np.array([orders(0.25, beta, eta) for beta in betas])
    for eta in (0.25, 0.5, 0.75)
}
_, ax = plt.subplots()
for (eta, curve), colour in zip(uneven.items(), ("C0", "C1", "C2")):
    ax.plot(betas, curve[:, 0], color=colour, label=f"shop 1, η = {eta}")
    ax.plot(betas, curve[:, 1], "--", color=colour, label=f"shop 2, η = {eta}")
    ax.plot(
        np.repeat(betas[1:4], 2),
        np.ravel([printed[0.25, b, eta] for b in betas[1:4]]),
        "o",
        ms=4,
        color=colour,
    )
ax.set(xlabel="share β of shop 2's unserved who try shop 1", ylabel="order")
label_lines(ax)
figure(
    "**Figure 3.** With α = 0.25, the shop that receives more searchers orders more, and its rival a little less.",
    alt="Three pairs of curves against beta: shop 1's orders rise, and shop 2's fall slightly.",
)
steps = np.diff(list(uneven.values()), axis=1)
statements = [*(steps * [1, -1] > 0).ravel(), *(np.diff(steps[..., 0].sum(axis=1)) < 0)]
claims.check(
    "Figure 3",
    True,
    statements,
    "Shop 1's order rises with β and shop 2's falls; the total rise is less at larger η.",
)

# %%
etas = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1])
by_holding = {
    h: np.array([orders(0.75, 0.75, eta, h, 1)[0] for eta in etas]) for h in (1, 2, 4)
}
by_backorder = {
    b: np.array([orders(0.75, 0.75, eta, 1, b)[0] for eta in etas]) for b in (1, 3, 10)
}
_, axes = plt.subplots(1, 2, figsize=(7, 3.2), sharey=True)
for ax, curves, letter, title in zip(
    axes, (by_holding, by_backorder), "hb", ("Holding cost", "Backorder cost")
):
    for cost, curve in curves.items():
        ax.plot(etas, curve, label=f"{letter} = {cost}")
    ax.set(xlabel="tail η", title=title, ylim=(0, 52))
    label_lines(ax)
axes[0].set_ylabel("order of each shop")
figure(
    "**Figures 4 and 5.** With search 0.75, a holding cost lowers the orders and a backorder cost raises them. With a "
    "large backorder cost, the most cautious shops order *more* than slightly less cautious ones.",
    alt="Two panels of order against eta. All curves rise, except that the one for b = 10 first dips.",
)
h, b = np.array(list(by_holding.values())), np.array(list(by_backorder.values()))
statements = [
    *(np.diff(h, axis=0) < 0).ravel(),
    *(np.diff(h) > 0).ravel(),
    *(np.diff(h[0] - h[1]) > 0),
]
note = "With our costs, orders fall with h and rise with η, and the gap between two values of h widens."
claims.check("Figure 4", True, statements, note)
assert (
    np.all(np.diff(b, axis=0) > 0)
    and np.all(np.diff(b[1] - b[0]) < 0)
    and np.all(np.diff(b[:2]) > 0)
)
note = "Orders rise with b, as stated; the values of b are not printed. They rise with η only for moderate b: at b = 10 and search 0.75 they first fall."
claims.check("Figure 5", True, np.diff(b).ravel() > 0, note, expect="corrected")

# %% [markdown]
# ## Where the recomputation differs
#
# Both propositions put $F(x) = x/S$ into the integrals. That is right between 0 and $S$, but the argument
# $r - \beta(D_2 - m_2)$ can leave that range, and $F$ then runs below 0 or above 1. With a straight $F$, the
# searchers count only through their mean. This is why Proposition 2 just adds that mean.
#
# The first figure shows what is lost. Let $L = S - m_2$, so that at most $\beta L$ customers come over, and
# $\delta = \beta L^2/2S$ on average. Then $G(r) = (r - \delta)/S$ only on the flat middle, $\beta L \le r \le S$. A
# very cautious shop looks at the ramps. On its quietest days hardly anyone comes over, so it cannot count on the
# mean.
#
# > **Corrected.** Propositions 1 and 2 are exact when both of the best response's quantiles lie on the flat middle:
# >
# > $$
# > \eta \;\ge\; \frac{T}{S} \max\left\{ \frac{\beta L - \delta}{p - w + b},\; \frac{\delta}{w + h} \right\}.
# > $$
# >
# > Otherwise use the two quantiles of $G$.
#
# Proposition 1 also needs the shop's own order to be near its best. The simplest failure is $\eta = 0$. Effective
# demand then ranges from 0 to $60 + \beta(60 - m)$, and the worst-case order is a tenth of the way up. So the
# symmetric equilibrium is $6(1 + \beta)/(1 + 0.1\beta)$, which for $\beta = 0.75$ is 9.77. Table 1 prints 17.37.


# %%
def least_exact_eta(alpha, beta):
    def room(eta):
        most = np.array([beta, alpha]) * (L := 60 - by_formula(alpha, beta, eta)[::-1])
        mean = most * L / 120
        return eta - max(np.max(most - mean) / 6, np.max(mean) / 4) * 10 / 60

    return optimize.brentq(room, 0, 1)


assert all(holds[a, b, eta] == (eta >= least_exact_eta(a, b)) for a, b, eta in printed)
assert np.isclose(orders(0.75, 0.75, 0)[0], 6 * 1.75 / 1.075)
searches = np.linspace(0.001, 1, 21)
_, axes = plt.subplots(1, 2, figsize=(7, 3.3), sharey=True)
for ax, symmetric in zip(axes, (True, False)):
    edge = [least_exact_eta(beta if symmetric else 0.25, beta) for beta in searches]
    ax.fill_between(searches, edge, 1, color="C2", alpha=0.2, lw=0)
    for (a, b, eta), fine in holds.items():
        if a == (b if symmetric else 0.25):
            ax.plot(b, eta, "o" if fine else "x", ms=5, color="C2" if fine else "C1")
    ax.text(0.03, 0.62, "exact", color="C2")
    ax.set(xlabel="search β", title="α = β" if symmetric else "α = 0.25")
axes[0].set_ylabel("tail η")
figure(
    "Proposition 2 gives the true equilibrium in the shaded region. The printed rows that hold (dots) all lie inside "
    "it, and those that do not (crosses) all lie outside.",
    alt="Two panels with a shaded region above a rising boundary; dots lie in the region and crosses below it.",
)
m = orders(0.75, 0.75, 0.1)[0]
claims.check(
    "Proposition 1",
    5 * m - 60 * 0.9 * 9 / 10,
    by_sorting(m, m, 0.75, 0.1)[1],
    "It lets the uniform CDF run outside [0, 1], which matters for small η. Example: the equilibrium at α = β = 0.75, η = 0.1.",
    tolerance=0.6,
    reason="one step of the grid, in money",
    expect="corrected",
)
claims.check(
    "Proposition 2",
    proposition_2(19.34, 0.75, 0.1),
    searched_response(19.34, 0.75, 0.1),
    "It is exact only for η ≥ (T/S) max{(βL − δ)/(p − w + b), δ/(w + h)}, with T = p + h + b, L = S − m₂ and δ = βL²/2S. "
    "Example: the response to 19.34 at β = 0.75, η = 0.1.",
    tolerance=0.06,
    reason="one step of the grid",
    expect="corrected",
)

# %% [markdown]
# ## Beyond the paper
#
# ### A cautious shop against a bolder one
#
# The paper leaves open what happens when attitudes differ. Let shop 2 stay risk-neutral, and let shop 1 range from
# very cautious to risk seeking. Three quarters of unserved customers search.


# %%
def versus(criterion):
    shops = (
        nv.Retailer(loaf, customers, criterion, 0.75),
        nv.Retailer(loaf, customers, search=0.75),
    )
    return nv.SearchGame(*shops).equilibrium()


dial = np.array([-0.9, -0.75, -0.5, -0.25, 0, 0.1, 0.25, 0.5, 0.75])
found = [versus(nv.CVaR(1 + d) if d <= 0 else nv.UpsideCVaR(1 - d)) for d in dial]
means = np.array([[outcome.mean for outcome in e.outcome] for e in found])
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2))
for i, name in enumerate(("shop 1", "shop 2, neutral")):
    left.plot(dial, [e.order[i] for e in found], "o-", ms=3, label=name)
    right.plot(dial, means[:, i], "o-", ms=3)
for ax, name in ((left, "order"), (right, "mean profit")):
    ax.axvline(0, color=COLOURS["muted"], ls=":", lw=1)
    ax.set_xticks([-0.75, 0, 0.75], ["worst 25%", "all days", "best 25%"])
    ax.set(xlabel="days that shop 1 looks at", ylabel=name)
left.legend(loc="upper center", ncols=2, fontsize=8)
left.set_ylim(0, 68)
figure(
    "One shop's caution is a gift to its rival. A little boldness raises shop 1's own mean profit, because the rival "
    "backs off.",
    alt="Left: shop 1's order rises with boldness and shop 2's falls. Right: shop 1's profit peaks near neutrality.",
)
assert np.all(np.diff(means[:, 1]) < 0)
nudged = versus(nv.UpsideCVaR(0.98)).outcome[0].mean
assert nudged > means[4, 0]

# %% [markdown]
# Alone, any departure from risk neutrality lowers mean profit. In the game, a shop that is *known* to be slightly
# bold earns more on average than a neutral one. Its own loss is of second order, since mean profit is flat at its
# peak, while its rival's retreat is of first order. The effect is small, and it needs the rival to know.
#
# ### What competition costs
#
# Suppose that one owner runs both shops, with the same customers and the same penalties, and judges the worst days of
# their *total* profit. Two things change. She knows that a loaf at one shop takes searchers from the other. And a bad
# day at one shop is offset by the other. To separate the two, we also let her keep separate books, and maximise the
# sum of the two CVaRs.

# %%
grid = (np.arange(300) + 0.5) / 5


def books(m, search):
    """Each shop's profit when both order m, for all pairs of demands."""
    first = loaf.profit(m, grid[:, None] + search * np.maximum(grid - m, 0))
    return first.ravel(), first.T.ravel()


def worst(profits, eta):
    return np.sort(profits)[: round(eta * len(profits))].mean()


def best(score):
    found = optimize.minimize_scalar(lambda m: -score(m), bounds=(0, 60))
    return found.x, -found.fun


rows = {}
for eta in (1, 0.5, 0.25):
    m = orders(0.75, 0.75, eta)[0]
    separate = best(lambda m, eta=eta: 2 * worst(books(m, 0.75)[0], eta))
    pooled = best(lambda m, eta=eta: worst(sum(books(m, 0.75)), eta))
    rows[f"η = {eta}"] = m, 2 * worst(books(m, 0.75)[0], eta), *separate, *pooled
columns = pd.MultiIndex.from_product(
    [["rivals", "separate books", "one book"], ["order", "CVaR"]]
)
costs = pd.DataFrame(rows.values(), list(rows), columns)
table(costs, "Equal orders at both shops, and the CVaR of the two together.", ".1f")

# %% tags=["hide-input"]
assert (costs["rivals", "order"] > costs["separate books", "order"]).all()
rivalry, pooling = (
    costs[a, "CVaR"] - costs[b, "CVaR"]
    for a, b in (("separate books", "rivals"), ("one book", "separate books"))
)
assert (rivalry > 0).all() and (pooling.iloc[1:] > 3 * rivalry.iloc[1:]).all()
print(
    f"Rivalry costs {rivalry.iloc[0] / costs['separate books', 'CVaR'].iloc[0]:.1%} of mean profit for neutral shops."
)

# %% [markdown]
# Rivals overstock: each ignores the sales that its extra loaf takes from the other. But for cautious shops that cost
# is small beside the other one, which is that they cannot share their risk. We searched only equal orders, so these
# gains are lower bounds.
#
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run li_gao_hu_yang -p tails "[0.2, 1]"`.
# Each list has an entry per shop, and demands are uniform from zero.

# %% tags=["parameters"]
prices = [8, 8]
costs = [3, 3]
salvages = [-1, -1]
penalties = [1, 1]
highest_demands = [60, 40]
tails = [0.25, 0.75]
searches = [0.5, 0.5]

# %%
products = map(nv.Product, prices, costs, salvages, penalties)
shops = [
    nv.Retailer(product, stats.uniform(0, high), nv.CVaR(tail), search)
    for product, high, tail, search in zip(products, highest_demands, tails, searches)
]
found = nv.SearchGame(*shops).equilibrium()
rows = [
    (m, v, o.mean, o.fill_rate)
    for m, v, o in zip(found.order, found.value, found.outcome)
]
columns = ["order", "CVaR", "mean profit", "fill rate"]
table(pd.DataFrame(rows, ["shop 1", "shop 2"], columns), formats={"fill rate": ".1%"})

# %% [markdown]
# ## Exercises
#
# ### Exercise: by hand
#
# Both bakeries are risk-neutral, and half of the unserved search. Use Proposition 2 to find the equilibrium, and
# check that the proposition applies.

# %% [markdown]
# **Solution.** We need $m = (60 - m)^2/240 + 36$. With $L = 60 - m$ this is $L^2 + 240L - 5760 = 0$, so $L = 21.99$
# and $m = 38.01$. Then $\delta = 2.01$, and the condition asks only for $\eta \ge 0.25$.

# %%
L = np.roots([1, 240, -5760]).max()
assert round(60 - L, 2) == 38.01 and np.allclose(orders(0.5, 0.5, 1), 60 - L)
assert round((L / 2 - L**2 / 240) / 36, 2) == 0.25

# %% [markdown]
# ### Exercise: taking turns
#
# Start shop 1 at an order of zero, with $\alpha = \beta = 0.75$ and $\eta = 0.25$, and let the shops respond in turn.
# By what factor does the distance to the equilibrium shrink in each round? Compare it with the bound $\alpha\beta$.

# %% [markdown]
# **Solution.** Much faster than the bound, since an extra loaf at the rival matters only on the days that it sells
# out.

# %%
play, goal, m = game(0.75, 0.75, 0.25), orders(0.75, 0.75, 0.25)[0], 0
for turn in range(1, 5):
    before, m = m, play.best_response(0, play.best_response(1, m).order).order
    print(f"round {turn}: order {m:.3f}, factor {(goal - m) / (goal - before):.2f}")
    assert 0 < (goal - m) / (goal - before) < 0.75**2

# %% [markdown]
# ### Exercise: does a shop want searchers?
#
# Raise the share $\beta$ of the rival's customers who come over, with $\alpha = 0.25$ and $\eta = 0.25$. Does shop 1
# gain? Repeat with a backorder cost of 10.

# %% [markdown]
# **Solution.** With a small penalty, more customers are welcome. With a large one, a few help but many hurt: searchers
# arrive unpredictably, and those who are turned away count against the shop on the very days that it fears.

# %%
values = {}
for b in (1, 10):
    values[f"b = {b}"] = [
        game(0.25, beta, 0.25, 1, b).equilibrium().value[0] for beta in (0, 0.5, 1)
    ]
assert values["b = 1"][2] > values["b = 1"][0]
assert values["b = 10"][2] < values["b = 10"][0] < values["b = 10"][1]
table(pd.DataFrame(values, ["β = 0", "β = 0.5", "β = 1"]).T, "Shop 1's CVaR.", ".1f")

# %% [markdown]
# ### Exercise: from observed sales
#
# `nv.restaurant_demand()` holds the daily demand of [a real restaurant](real_demand.ipynb). Keep the bakeries' prices,
# and take its columns for lamb and for steak as the two local demands, treated as independent.
# With $\eta = 0.25$, find the equilibrium in whole units for search levels of 0, 0.5 and 1.

# %% [markdown]
# **Solution.** The game takes observations as it takes distributions. (The source gives no prices for these data, and
# does not say whether stock-outs cap them.)

# %%
history = nv.restaurant_demand()
for search in (0, 0.5, 1):
    shops = [
        nv.Retailer(loaf, history[n], nv.CVaR(0.25), search) for n in ("lamb", "steak")
    ]
    print(f"search {search}: {nv.SearchGame(*shops).equilibrium(integer=True).order}")

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
