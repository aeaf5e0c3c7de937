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
# # Gotoh and Takano: guarding against bad days
#
# A baker makes cakes at dawn for 8 each and sells them for 12. A cake left at closing time fetches 2, and a customer
# who finds none left costs 4 in goodwill. Demand is normal, with mean 150 and standard deviation 45. Baking 158 cakes
# earns the most on average, but it loses money on more than one day in ten. A baker with rent due may prefer to earn
# a little less, and to make the bad days less bad. How many should she bake?
#
# In this chapter you will learn
#
# - how the *conditional value at risk* (CVaR) scores the bad days, and why it is easy to optimise;
# - that the best order is a weighted average of two quantiles of demand;
# - why fearing low profit and fearing high cost, which are the same on average, lead to different orders;
# - how to trade the mean against the tail, for one product or for many.
#
# We reproduce Jun-ya Gotoh and Yuichi Takano, *The Downside Risk-Averse News-Vendor Minimizing Conditional
# Value-at-Risk*, Discussion Paper 1114, Department of Social Systems and Management, University of Tsukuba, April
# 2005. Numbers of equations and figures are theirs. We worked from a scan without its figures, and did not check the
# journal article of 2007. The closed forms for CVaR and the linear programs all hold. One proposition and two
# procedures for the mean–CVaR model need repair.

# %%
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

import nvlib as nv
from nvlib import plots
from nvlib.book import Claims, explorer, figure, table
from nvlib.plots import COLOURS, label_lines

plt.style.use(plots.STYLE)
claims = Claims("gotoh_takano")

cake, customers = (
    nv.Product(price=12, cost=8, salvage=2, penalty=4),
    stats.norm(150, 45),
)
baker = nv.Newsvendor(cake, customers)
baker.solve(nv.ExpectedProfit())

# %% [markdown]
# ## The model
#
# The vendor orders $x$ units, and then demand $\xi$ is drawn from a distribution $F$.
#
# | Paper | Meaning | In `nvlib` |
# |:--|:--|:--|
# | $q, c, r, s$ | price, cost, salvage value, shortage penalty | `price`, `cost`, `salvage`, `penalty` |
# | $E = c - r$ | loss on one unit too many | `product.overage` |
# | $U = q + s - c$ | loss on one unit too few | `product.underage` |
# | $V = q - c$ | gain on a unit sold | `product.margin` |
# | $1 - \beta$ | share of days counted as bad | `tail` |
# | $\lambda$ | weight of the CVaR beside the mean | `weight` |
#
# A vendor who knew demand would earn $V\xi$. Not knowing it has a price, the *total cost* $Q$, and the profit $P$ is
# what remains. With $y^+ = \max(y, 0)$,
#
# $$
# Q(x, \xi) = E\,(x - \xi)^+ + U\,(\xi - x)^+, \qquad P(x, \xi) = V\xi - Q(x, \xi).
# $$
#
# The order has no effect on $V\xi$, so the highest mean profit and the lowest mean cost come from the same order. One
# more unit loses $E$ with probability $F(x)$, and gains $U$ otherwise. The two balance at the classical order
#
# $$
# x = F^{-1}\!\left(\frac{U}{E + U}\right). \tag{3}
# $$
#
# Now choose a *loss* $L$: either the *net loss* $-P$, or the total cost $Q$. Its *value at risk* $\alpha$ is the
# level that is exceeded only on the worst $1 - \beta$ of days, and its CVaR is the mean loss on those days. The paper
# minimises the CVaR of the net loss. The library turns the sign, and maximises the mean *profit* of the worst days.
#
# ### How we check a formula
#
# We compare each formula with a search that knows only the definitions. It lists 100,000 equally likely demands,
# picks out the worst losses, and tries orders until their mean is least.


# %%
def brute_force(product, demand, beta, loss, weight=None):
    """The best order and its value at risk. With a `weight`, for mean profit - weight * CVaR."""
    days = demand.ppf((np.arange(100_000) + 0.5) / 100_000)
    bad = round((1 - beta) * len(days))

    def worst(x):
        return np.partition(loss(product, x, days), -bad)[-bad:]

    def objective(x):
        return (
            worst(x).mean()
            if weight is None
            else weight * worst(x).mean() - product.profit(x, days).mean()
        )

    x = optimize.minimize_scalar(
        objective, bounds=(0, days[-1]), options={"xatol": 1e-3}
    ).x
    return x, worst(x).min()


def net_loss(product, x, days):
    return -product.profit(x, days)


def total_cost(product, x, days):
    return product.mismatch_cost(x, days)


SHAPES = [
    customers,
    stats.uniform(100, 100),
    stats.expon(scale=100),
    stats.lognorm(0.5, scale=100),
]
GRID = {
    "tolerance": 0.01,
    "reason": "in standard deviations of demand; the search's demands are a grid",
}

# %% [markdown]
# ## Why CVaR is easy to optimise
#
# Which days are the worst depends on the order, so CVaR looks awkward to minimise. The paper uses a device of
# Rockafellar and Uryasev that avoids sorting the days. Pick any threshold $\alpha$, and form
#
# $$
# F_\beta(x, \alpha) = \alpha + \frac{1}{1 - \beta}\, \mathbb{E}\,\bigl(L(x, \xi) - \alpha\bigr)^+ . \tag{6}
# $$
#
# Raising $\alpha$ by one adds 1 to the first term, and takes $\Pr(L > \alpha)/(1 - \beta)$ off the second. So the
# minimum over $\alpha$ is where $\Pr(L > \alpha) = 1 - \beta$, at the value at risk. There the expression is the
# threshold plus the mean excess over it, which is the CVaR.
#
# The formula also has a helpful shape. A function is *convex* if it is like a bowl, and *concave* if it is like a
# dome. A convex function has no false bottom, so a search that only goes downhill finds its minimum.
#
# > **Proposition 3.1.** If the loss is convex in the order, $F_\beta$ is convex in the order and $\alpha$ together.
# >
# > **Proposition 3.2.** A rising convex function of a convex function is convex.
#
# The second explains the first. Both losses are V-shaped in $x$, and $(\cdot)^+$ is rising and convex. It also covers
# other measures that look only at the downside, such as the mean shortfall from a target and the worst loss. We test
# both on random chords: a convex function never lies above one.

# %% tags=["hide-input"]
rng = np.random.default_rng(0)
convex = {"3.1": [], "3.2": []}
for _, loss in itertools.product(range(500), (net_loss, total_cost)):
    days, beta = rng.integers(0, 100, 8), rng.uniform(0, 0.99)
    x, alpha = (
        np.linspace(*rng.uniform(low, high, 2), 3)[:, None]
        for low, high in ((0, 100), (-400, 400))
    )
    losses = loss(
        cake, x, days
    )  # the rows are one end of a chord, its middle, and its other end
    measures = [
        ("3.1", alpha[:, 0] + np.maximum(losses - alpha, 0).mean(axis=1) / (1 - beta)),
        ("3.2", np.maximum(losses - alpha[0], 0).mean(axis=1)),
        ("3.2", losses.max(axis=1)),
    ]
    for name, (one, middle, other) in measures:
        convex[name].append(middle <= (one + other) / 2 + 1e-9)
claims.check(
    "Proposition 3.1",
    True,
    convex["3.1"],
    "Function (6) lies under random chords, for both losses.",
)
claims.check(
    "Proposition 3.2",
    True,
    convex["3.2"],
    "The mean shortfall from a target, and the worst loss, lie under random chords.",
)

neutral = baker.solve()
assert round(neutral.order) == 158 and neutral.outcome.probability_below(0) > 0.1

# %% [markdown]
# The standard deviation has no such guarantee, because it also punishes good days. The paper shows this with two
# products whose demand takes a few values.

# %%
pair, days = [cake, nv.Product(10, 4, 0, 6)], np.array([[10, 40], [25, 10], [40, 25]])
orders = np.linspace(0, 50, 101)
profits = pair[0].profit(orders[None, :, None], days[:, 0]) + pair[1].profit(
    orders[:, None, None], days[:, 1]
)
spread = profits.std(axis=2)

_, (left, right) = plt.subplots(1, 2, figsize=(7, 3.1))
plt.colorbar(left.contourf(orders, orders, spread, 12, cmap="cividis"))
left.axhline(orders[30], color="white", ls="--", lw=1)
left.set(
    xlabel="order of product 1 (units)",
    ylabel="order of product 2 (units)",
    title="Standard deviation of profit",
)
right.plot(orders, spread[30], color=COLOURS["ExpectedProfit"])
right.set(
    xlabel="order of product 1 (units)",
    ylabel="standard deviation of profit",
    title="Along the dashed line",
)
figure(
    "**Figure 1.** The standard deviation of profit is not convex in the orders: it has ridges and plateaus.",
    alt="A contour map of the standard deviation over two orders, and a slice through it that bends both ways.",
)
assert np.diff(spread[30], 2).min() < -0.1
claims.illustrate(
    "Figure 1",
    "The paper prints no parameters. Three equally likely demands give a non-convex surface.",
)

# %% [markdown]
# ## The order that protects profit
#
# Fix the order, and draw the net loss against demand. It is lowest where demand equals the order. It rises to the
# left because of leftovers, and to the right because of the penalty. The threshold $\alpha$ can cut this V in three
# ways.


# %%
def three_cases(loss, thresholds, titles, colour, name):
    days = np.linspace(0, 400, 401)
    curve = loss(cake, 80, days)
    _, axes = plt.subplots(1, 3, figsize=(7, 2.6), sharey=True)
    for ax, alpha, title in zip(axes, thresholds, titles):
        ax.plot(days, curve, color=colour)
        ax.axhline(alpha, color=COLOURS["muted"], ls="--", lw=1)
        ax.fill_between(
            days, alpha, curve, where=curve > alpha, color=colour, alpha=0.25
        )
        ax.annotate(r"$\alpha$", (400, alpha), (-8, 3), textcoords="offset points")
        ax.set(title=title, xlabel="demand (units)")
    axes[0].set_ylabel(name)


titles = [
    r"1. $\alpha < -Vx$: every day",
    r"2. both ends",
    r"3. $\alpha \geq Ex$: high demand",
]
three_cases(net_loss, [-450, 150, 600], titles, COLOURS["CVaR"], "net loss")
figure(
    "**Figure 2.** The shaded days are the bad ones. The optimum is in case 2: bad days lie at both ends of demand.",
    alt="Three copies of a V-shaped net loss, cut by a low, a middle and a high threshold.",
)
claims.illustrate(
    "Figure 2", "A diagram, drawn for the baker's prices and an order of 80."
)

# %% [markdown]
# Two conditions fix the best order.
#
# 1. *One more unit must not help.* It loses $E$ on the bad days of low demand, and gains $U$ on those of high demand.
#    So the tail must be split between them in the ratio $U : E$. The low days end at the quantile
#    $G_1 = (1 - \beta)\,U/(E + U)$, and the high days begin at $G_2 = G_1 + \beta$.
# 2. *The two edges must be equally bad,* since both have the loss $\alpha$. That is one linear equation in $x$.
#
# > **Proposition 3.3.** With $\ell = F^{-1}(G_1)$ and $h = F^{-1}(G_2)$, the CVaR of the net loss is least at
# >
# > $$
# > x^* = \frac{(E + V)\,\ell + s\,h}{E + U}, \qquad \alpha^* = \frac{E s\,h - U (E + V)\,\ell}{E + U}. \tag{10}
# > $$
# >
# > **Corollary 3.4.** Without a penalty, $x^* = \ell$ and $\alpha^* = -Ux^*$.
#
# So without a penalty, caution just multiplies the classical fractile by $1 - \beta$. Here is the baker who looks at
# her worst 10% of days.

# %%
baker.solve(nv.CVaR(tail=0.1))


# %% tags=["hide-input"]
def edges(product, demand, beta):
    low = (1 - beta) * product.fractile
    return demand.ppf(low), demand.ppf(low + beta)


def equation_10(product, demand, beta):
    E, U, V, s = product.overage, product.underage, product.margin, product.penalty
    low, high = edges(product, demand, beta)
    return ((E + V) * low + s * high) / (E + U), (E * s * high - U * (E + V) * low) / (
        E + U
    )


def compare(formula, loss, products):
    """A formula's order and threshold, and the search's, in standard deviations of demand."""
    rows = []
    for product, demand, beta in itertools.product(products, SHAPES, (0.3, 0.9)):
        unit = demand.std() * np.array([1, product.overage + product.underage])
        rows.append(
            [
                formula(product, demand, beta) / unit,
                brute_force(product, demand, beta, loss) / unit,
            ]
        )
    return np.swapaxes(rows, 0, 1)


PENALISED, UNPENALISED = (
    [cake, nv.Product(10, 4, -3, 20)],
    [nv.Product(12, 8, 2), nv.Product(10, 4, -3)],
)
note = "Order and threshold agree with the search, for four shapes of demand, two products and two tails."
claims.check(
    "Proposition 3.3", *compare(equation_10, net_loss, PENALISED), note, **GRID
)
claims.check(
    "Corollary 3.4",
    *compare(equation_10, net_loss, UNPENALISED),
    "The same, without a penalty.",
    **GRID,
)


# %%
def two_edges(beta):
    days, order = np.linspace(0, 320, 161), baker.solve(nv.CVaR(1 - beta)).order
    low, high = edges(cake, customers, beta)
    _, ax = plt.subplots(figsize=(7, 2.8))
    ax.plot(days, customers.pdf(days), color=COLOURS["ExpectedProfit"])
    for part in (np.linspace(0, low, 40), np.linspace(high, 320, 40)):
        ax.fill_between(
            part, customers.pdf(part), color=COLOURS["CVaR"], alpha=0.35, lw=0
        )
    ax.axvline(order, color=COLOURS["CVaR"])
    ax.set(
        xlabel="demand (cakes)", ylabel="density", yticks=[], title=f"Bake {order:.0f}"
    )


explorer(
    two_edges,
    [0, 0.1, 0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99],
    label="caution β = {}",
    start=6,
    caption="The shaded days are the bad ones. As caution rises, their two edges move apart, and the order stays nearer to the lower one.",
    alt="The density of demand, with both tails shaded and the best order between them",
)

# %% [markdown]
# ## The order that limits regret
#
# The total cost measures regret: how much more the vendor would have earned with the right order. It is another V,
# with its point at zero and a much steeper right arm.

# %%
titles = [
    r"1. $\alpha < 0$: every day",
    r"2. both ends",
    r"3. $\alpha \geq Ex$: high demand",
]
three_cases(total_cost, [-250, 300, 900], titles, COLOURS["CostCVaR"], "total cost")
figure(
    "**Figure 3.** The same three cases for the total cost. A busy day is now a bad day, although it is profitable.",
    alt="Three copies of a V-shaped total cost, cut by a low, a middle and a high threshold.",
)
claims.illustrate(
    "Figure 3", "A diagram, drawn for the baker's prices and an order of 80."
)

# %% [markdown]
# The first condition is unchanged, so the edges $\ell$ and $h$ are the same. The second becomes
# $E(x - \ell) = U(h - x)$.
#
# > **Proposition 3.5.** The CVaR of the total cost is least at
# >
# > $$
# > x^* = \frac{E\,\ell + U\,h}{E + U}, \qquad \alpha^* = \frac{EU\,(h - \ell)}{E + U}. \tag{14}
# > $$
#
# Both orders have the form $(1 - k)\,\ell + k\,h$. The net loss has $k = s/(E + U)$, and the total cost has the
# larger $k = U/(E + U)$. So fear of regret always orders at least as much as fear of loss. The paper's Figure 4 shows
# how far apart they can be.


# %% tags=["hide-input"]
def equation_14(product, demand, beta):
    E, U = product.overage, product.underage
    low, high = edges(product, demand, beta)
    return (E * low + U * high) / (E + U), E * U * (high - low) / (E + U)


claims.check(
    "Proposition 3.5", *compare(equation_14, total_cost, PENALISED), note, **GRID
)

# %%
betas, curves = np.linspace(0, 0.99, 45), {}
panels = {
    "a": (60, 60, 50, 20),
    "b": (60, 30, 20, 20),
    "c": (30, 60, 50, 20),
    "d": (30, 60, 50, 10),
}
_, axes = plt.subplots(2, 2, figsize=(7, 5), sharex=True, sharey=True)
for ax, (panel, (E, U, V, sd)) in zip(axes.flat, panels.items()):
    vendor = nv.Newsvendor(nv.Product(E + V, E, 0, U - V), stats.norm(100, sd))
    ax.plot(
        [0, 0.99],
        [vendor.solve().order] * 2,
        color=COLOURS["ExpectedProfit"],
        ls=":",
        label="classical",
        zorder=3,
    )
    for kind, name in ((nv.CVaR, "net loss"), (nv.CostCVaR, "total cost")):
        curves[panel, name] = np.array(
            [vendor.solve(kind(1 - beta)).order for beta in betas]
        )
        ax.plot(betas, curves[panel, name], color=COLOURS[kind.__name__], label=name)
    ax.set(title=f"({panel}) E, U, V = {E}, {U}, {V}; s.d. {sd}", ylim=(50, 125))
    label_lines(ax)
plt.setp(axes[1], xlabel=r"caution $\beta$")
plt.setp(axes[:, 0], ylabel="order (units)")
figure(
    "**Figure 4.** With normal demand of mean 100, fear of loss lowers the order in every panel. Fear of regret "
    "moves it away from the costlier mistake, and leaves it alone when the two cost the same.",
    alt="Four panels of order against beta. The net-loss order falls in all; the total-cost order is flat in (a), "
    "falls in (b), and rises in (c) and (d).",
)


def trend(steps):
    signs = set(np.sign(np.round(steps, 7)))
    return {frozenset({1}): "+", frozenset({-1}): "−", frozenset({0}): "0"}.get(
        frozenset(signs), "either"
    )


apart = {
    panel: curves[panel, "total cost"] - curves[panel, "net loss"] for panel in "cd"
}
claims.check(
    "Figure 4",
    ["−", "0", "−", "−", "+", "−", "+", "−"],
    [
        trend(np.diff(curve))
        for key, curve in curves.items()
        if key != ("b", "total cost")
    ]
    + [trend((apart["d"] - apart["c"])[1:])],
    "Each trend that the text describes appears, and the two orders are closer when demand varies less.",
)

# %% [markdown]
# ## How the order responds to prices
#
# The paper's Table 1 gives the sign of the order's response to each input. We nudge each input in 60 random problems,
# and record the signs that occur.

# %% tags=["hide-input"]
MODELS = {
    "net loss, s = 0": (nv.CVaR, 0),
    "net loss, s > 0": (nv.CVaR, 1),
    "total cost": (nv.CostCVaR, 1),
    "classical": (lambda tail: nv.ExpectedProfit(), 1),
}
POSITIVE = [*SHAPES[1:], stats.beta(5, 1.5, scale=200)]
rng, slopes = np.random.default_rng(0), {model: [] for model in MODELS}
for trial in range(60):
    inputs = rng.uniform(
        [9, 4, -2, 0.5, 0.05], [20, 8, 3, 15, 0.95]
    )  # q, c, r, s, beta
    for model, (kind, penalised) in MODELS.items():
        points = inputs * [1, 1, 1, penalised, 1] + 1e-3 * np.eye(6, 5, -1)
        x = [
            nv.Newsvendor(nv.Product(*p[:4]), POSITIVE[trial % 4])
            .solve(kind(1 - p[4]))
            .order
            for p in points
        ]
        slopes[model].append((np.array(x[1:]) - x[0]) / 1e-3)
signs = pd.DataFrame(
    [[trend(column) for column in np.transpose(rows)] for rows in slopes.values()],
    index=list(MODELS),
    columns=["price q", "cost c", "salvage r", "penalty s", "caution β"],
)
table(signs, "Table 1, recomputed: how the best order moves when an input rises.")

printed = np.array(
    [
        row.split()
        for row in ("+ − + 0 −", "either − + + either", "+ − + + either", "+ − + + 0")
    ]
)
compared = np.arange(20).reshape(4, 5) != 3
claims.check(
    "Table 1",
    printed[compared],
    signs.to_numpy(str)[compared],
    "The signs agree. One entry is not compared: the printed 0 for s in the first row says that s is absent from (11).",
)

# %% [markdown]
# Two entries deserve a second look. In the first row the paper prints 0 under the penalty, since its formula for that
# row has no $s$ in it; raising the penalty from zero does raise the order. And in the second row, a *higher* price
# can *lower* the order. A higher price makes the busy days better, which leaves the quiet days as the ones to fear.
#
# Caution itself can push either way. As $\beta$ rises, $\ell$ moves down and $h$ moves up, each at a speed inverse to
# the density $f$ there:
#
# $$
# \frac{\partial x^*}{\partial \beta} = \frac{1}{E + U}\left(\frac{k\,E}{f(h)} - \frac{(1 - k)\,U}{f(\ell)}\right).
# $$
#
# The order follows the edge that runs through the thinner tail. To make this concrete the paper takes the *S-D
# distribution*, whose quantile at $p$ is $a + b \operatorname{sign}(p - d)\,|p - d|^{\,l}$.
# It is uniform for $l = 1$, peaked for $l > 1$ and
# U-shaped for $l < 1$, and $d$ sets its skew. The slope is then positive when
# $|G_2 - d|^{\,l-1} > B\,|G_1 - d|^{\,l-1}$, where $B = (1 - k)U/(kE)$. Solving for $d$ gives the paper's conditions.
# The net-loss order rises when $d$ lies between $G_1 + \theta\beta$ and $G_1 + \nu\beta$, where
#
# $$
# \theta = \frac{B^{1/(1-l)}}{B^{1/(1-l)} + 1}, \qquad \nu = \frac{B^{1/(1-l)}}{B^{1/(1-l)} - 1}.
# $$
#
# For the total cost $B = 1$, and the sign turns where $d$ passes the middle of $G_1$ and $G_2$.

# %%
beta, product = 0.5, nv.Product(12, 8, 2, 10)
E, U, V = product.overage, product.underage, product.margin
G1, B = (1 - beta) * product.fractile, U * (E + V) / (E * (U - V))
splits, predicted, found, formulas, differences = (
    np.linspace(0.013, 0.987, 30),
    [],
    [],
    [],
    [],
)
_, axes = plt.subplots(1, 2, figsize=(7, 3))
for l in (0.5, 1, 2.5):
    demands = [nv.sd_distribution(120, 100, d, l) for d in splits]
    vendors = [nv.Newsvendor(product, demand) for demand in demands]
    if l == 1:
        rules = [np.full(30, -1), np.zeros(30)]
    else:
        power = B ** (1 / (1 - l))
        start, stop = sorted(G1 + beta * power / (power + np.array([1, -1])))
        rules = [
            np.where((start < splits) & (splits < stop), 1, -1),
            np.sign((G1 + beta / 2 - splits) * (l - 1)),
        ]
    for kind, k, rule, name in zip(
        (nv.CVaR, nv.CostCVaR), (U - V, U), rules, ("net loss", "total cost")
    ):
        slope = np.array(
            [
                v.solve(kind(1 - beta - 1e-6)).order
                - v.solve(kind(1 - beta + 1e-6)).order
                for v in vendors
            ]
        )
        slope /= 2e-6
        densities = np.array(
            [demand.pdf(edges(product, demand, beta)) for demand in demands]
        )
        formulas += list(
            (k * E / densities[:, 1] - (E + U - k) * U / densities[:, 0]) / (E + U) ** 2
        )
        differences += list(slope)
        predicted += list(rule)
        found += list(np.sign(slope.round(5)))
        if l != 1:
            ax = axes[int(l > 1)]
            ax.plot(splits, slope, color=COLOURS[kind.__name__], label=name)
            ax.plot(
                splits[rule > 0],
                slope[rule > 0],
                "o",
                ms=4,
                color=COLOURS[kind.__name__],
            )
for ax, title in zip(axes, ("U-shaped demand, l = 0.5", "Peaked demand, l = 2.5")):
    ax.axhline(0, color=COLOURS["muted"], lw=0.8)
    ax.set(title=title, xlabel="skew d", ylabel=r"units ordered per unit of $\beta$")
    label_lines(ax)
figure(
    "Whether caution raises the order depends on the shape of demand. Dots mark where the paper's conditions "
    "predict a rise: they are exactly the points above zero.",
    alt="The slope of the order in beta, against the skew d, for U-shaped and for peaked demand.",
)
note = "Both formulas for the slope of the order in β match finite differences."
claims.check(
    "Slopes in section 3.3",
    formulas,
    differences,
    note,
    tolerance=1e-4,
    reason="a finite step of 1e-6",
)
note = "Every predicted sign is right, for S-D demand with no mass on its end points. With such mass the rules can fail."
claims.check("S-D sign conditions", predicted, found, note)

# %% [markdown]
# ## Trading the mean against the tail
#
# Pure CVaR ignores the good days altogether. The *mean–CVaR* model maximises mean profit minus $\lambda$ times the
# CVaR of the loss. Equivalently, it minimises the CVaR among orders whose mean profit reaches a floor.

# %%
criteria = [
    nv.ExpectedProfit(),
    nv.MeanCVaR(0.1, weight=0.25),
    nv.MeanCVaR(0.1, weight=1),
    nv.CVaR(0.1),
]
decisions = [baker.solve(criterion) for criterion in criteria]
rows = [(d.order, d.outcome.mean, d.outcome.cvar(0.1)) for d in decisions]
names = ["mean only", "λ = 0.25", "λ = 1", "CVaR only"]
table(
    pd.DataFrame(rows, names, ["order", "mean profit", "mean of the worst 10%"]),
    formats=".1f",
)

# %% [markdown]
# The first step is cheap. Mean profit is flat at its peak, so a slightly smaller order costs almost nothing on
# average, while the bad days improve at once. The paper's recipes for solving this model with one product are the
# part that needs repair, and we return to them [below](#where-the-recomputation-differs).
#
# ### Many products
#
# With many products and shared limits there is no closed form. But if demand is a list of scenarios $\xi_k$ with
# probabilities $p_k$, every $(\cdot)^+$ can be replaced by a variable that is at least its argument and at least
# zero. With leftovers $w_{ki} \ge x_i - \xi_{ki}$, shortages $z_{ki} \ge \xi_{ki} - x_i$ and excess losses
# $v_k \ge -P_k - \alpha$, the model is a *linear program*, which standard solvers handle because its objective and
# constraints are all linear:
#
# $$
# \max\; \sum_k p_k P_k - \lambda \Bigl(\alpha + \frac{1}{1 - \beta} \sum_k p_k v_k\Bigr), \tag{29}
# $$
#
# where $P_k = \sum_i (V_i\,\xi_{ki} - E_i w_{ki} - U_i z_{ki})$ is the profit in scenario $k$.
#
# > **Proposition 4.2.** The linear program has the same optimal orders and value as the model.
#
# A larger $w$, $z$ or $v$ can only lower the objective, so the solver pushes each down to the $(\cdot)^+$ that it
# stands for. Program (31) moves the mean into a constraint, and the total-cost variants drop $V_i\,\xi_{ki}$ from the
# excess loss. `Portfolio` builds all four.

# %%
rng = np.random.default_rng(0)
pair = [nv.Product(12, 8, 2, 4, name="cake"), nv.Product(6, 2, 0, 1, name="loaf")]
history = rng.multivariate_normal([150, 200], [[1600, 800], [800, 2500]], 60).clip(0)
shop = nv.Portfolio(pair, history, constraints=[nv.Budget(1300)])
shop.solve(nv.MeanCVaR(tail=0.1, weight=1), method="lp")


# %% tags=["hide-input"]
def nested_search(objective):
    """The highest value within the budget. The objective is concave, so one line search inside another finds it."""

    def best(function, most):
        return -optimize.minimize_scalar(
            lambda x: -function(x), bounds=(0, most), options={"xatol": 1e-7}
        ).fun

    return best(
        lambda cakes: best(
            lambda loaves: objective(cakes, loaves), (1300 - 8 * cakes) / 2
        ),
        1300 / 8,
    )


programs, searches = [], []
for weighted, floored, loss in (
    (nv.MeanCVaR, nv.CVaR, net_loss),
    (nv.MeanCostCVaR, nv.CostCVaR, total_cost),
):

    def objective(*order, loss=loss):
        losses, nets = (sum(map(f, pair, order, history.T)) for f in (loss, net_loss))
        return -nets.mean() - np.sort(losses)[-6:].mean()

    first = shop.solve(weighted(0.1, 1), method="lp")
    second = shop.solve(floored(0.1, min_mean=first.outcome.mean), method="lp")
    programs += [first.value, objective(*second.order)]
    searches += [nested_search(objective)] * 2
note = "Programs (29) and (31), and their total-cost variants, reach the value of a direct search over two orders."
claims.check(
    "Proposition 4.2",
    programs,
    searches,
    note,
    tolerance=1e-3,
    reason="the line searches' precision",
)

# %% [markdown]
# ### What the choices do to a thousand days
#
# The paper draws 1,000 days of demand from $N(150, 45^2)$, and shows profit and cost under five orders. It prints the
# weights, but neither the prices nor $\beta$. We assume $(q, c, r, s) = (150, 50, 10, 10)$ and $\beta = 0.99$, chosen
# because they give about the chances of a loss that it reports: 1.4% for the classical order, and 0.1% for the
# net-loss order. That agreement is therefore a fit, not a test.

# %%
product = nv.Product(150, 50, 10, 10)
days = np.random.default_rng(0).normal(150, 45, 1000).clip(0)
sampled = nv.Newsvendor(product, days)
five = {
    "(a) classical": nv.ExpectedProfit(),
    "(b) net loss": nv.CVaR(0.01),
    "(c) total cost": nv.CostCVaR(0.01),
    "(d) mean and net loss, λ = 1": nv.MeanCVaR(0.01, 1),
    "(e) mean and total cost, λ = 0.5": nv.MeanCostCVaR(0.01, 0.5),
}
best = {name: sampled.solve(criterion) for name, criterion in five.items()}
_, axes = plt.subplots(5, 2, figsize=(7, 7), sharex="col", sharey="col")
for (left, right), (name, decision) in zip(axes, best.items()):
    colour = COLOURS[type(decision.criterion).__name__]
    left.hist(
        product.profit(decision.order, days) / 1000,
        np.arange(-9, 23, 0.75),
        color=colour,
    )
    right.hist(
        product.mismatch_cost(decision.order, days) / 1000,
        np.arange(0, 26, 0.6),
        color=colour,
    )
    left.axvline(0, color=COLOURS["muted"], lw=0.8)
    left.set(title=name, ylabel="days")
    right.set(
        title=f"order {decision.order:.0f}; loss on {decision.outcome.probability_below(0):.1%} of days"
    )
left.set_xlabel("profit (thousands)")
right.set_xlabel("total cost (thousands)")
figure(
    "**Figure 5.** The net-loss order (b) buys a nearly sure profit, at a high total cost. The total-cost order (c) "
    "looks much like the classical one. Each blend lies between its two extremes.",
    alt="Ten histograms: profit and total cost under five orders. Profit under the net-loss order is a narrow spike.",
)
a, b, c, d, e = best.values()
assert b.order < d.order < a.order < e.order < c.order and b.outcome.std == min(
    x.outcome.std for x in best.values()
)
claims.illustrate(
    "Figure 5",
    "Prices and β are not printed. With fitted ones, the five distributions relate as the text describes.",
    published=[0.014, 0.001],
    computed=[a.outcome.probability_below(0), b.outcome.probability_below(0)],
)

# %% [markdown]
# Sweeping the floor on the mean traces the *efficient frontier*: the least CVaR of the net loss at each mean profit.

# %%
_, ax = plt.subplots()
for beta, style in ((0.8, ":"), (0.9, "--"), (0.95, "-."), (0.99, "-")):
    points = sampled.frontier(tail=1 - beta, points=40)
    ax.plot(
        points["mean"],
        -points["cvar"],
        style,
        color=COLOURS["CVaR"],
        label=f"β = {beta}",
    )
    assert np.diff(points["cvar"]).max() < 0 and np.diff(points["cvar"], 2).max() < 1e-6
ax.set(xlabel="mean profit", ylabel="CVaR of the net loss")
label_lines(ax)
figure(
    "**Figure 6.** Each frontier is convex and steepest at its right end: the last bit of mean profit is the "
    "most expensive in risk.",
    alt="Four rising convex curves of CVaR against mean profit, higher for larger beta.",
)
claims.illustrate(
    "Figure 6",
    "Parameters are not printed. With those of Figure 5, every frontier rises and is convex.",
)

# %% [markdown]
# Last, the paper reports that the program for three products solves faster as $\beta$ nears 1. Seconds on a computer
# of 2005 cannot be reproduced, so we count the steps of the simplex method. The folded code is program (29), written
# out in CVXPY.

# %%
import cvxpy as cp


def simplex_steps(demand, beta, E=(40, 30, 60), U=(110, 60, 30), V=(100, 50, 20)):
    x, alpha, v = (
        cp.Variable(3, nonneg=True),
        cp.Variable(),
        cp.Variable(len(demand), nonneg=True),
    )
    w, z = (
        cp.Variable(demand.shape, nonneg=True),
        cp.Variable(demand.shape, nonneg=True),
    )
    profit = demand @ V - w @ np.array(E) - z @ np.array(U)
    program = cp.Problem(
        cp.Maximize(cp.mean(profit) - (alpha + cp.mean(v) / (1 - beta))),
        [v >= -profit - alpha, w >= x[None, :] - demand, z >= demand - x[None, :]],
    )
    program.solve(solver=cp.HIGHS, canon_backend=cp.SCIPY_CANON_BACKEND)
    return program.solver_stats.num_iters


draws = (
    np.random.default_rng(0)
    .multivariate_normal([150] * 3, 45**2 * (0.7 * np.eye(3) + 0.3), 1000)
    .clip(0)
)
betas = [0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
steps = {
    size: [simplex_steps(draws[:size], beta) for beta in betas]
    for size in (500, 750, 1000)
}
_, ax = plt.subplots(figsize=(7, 3))
for (size, counts), style in zip(steps.items(), (":", "--", "-")):
    ax.plot(
        betas,
        counts,
        style,
        marker="o",
        ms=4,
        color=COLOURS["MeanCVaR"],
        label=f"{size:,} scenarios",
    )
    assert counts[-1] < counts[0]
ax.set(xlabel=r"caution $\beta$", ylabel="simplex steps", ylim=(0, None))
label_lines(ax)
figure(
    "**Figure 7.** A thinner tail takes fewer steps, because fewer of the excess losses $v_k$ leave zero.",
    alt="Simplex steps against beta for 500, 750 and 1,000 scenarios; each line ends lower than it starts.",
)
note = "Simplex steps stand in for CPU time, with assumed prices. They fall as β rises, as the paper's times do."
claims.illustrate("Figure 7", note, computed=list(steps.values()))

# %% [markdown]
# ## Where the recomputation differs
#
# ### Proposition 4.1: two formulas, each for its own range
#
# For the mean–CVaR model without a penalty, the paper gives two orders:
#
# $$
# x^* = F^{-1}\!\left(\frac{U}{E + U} \cdot \frac{1 + \lambda}{1 + \lambda/(1 - \beta)}\right), \qquad
# x^{**} = F^{-1}\!\left(\frac{U - \lambda E}{E + U}\right).
# $$
#
# It states that $x^*$ is always optimal, and that for $\lambda$ below $\lambda_0 = \beta(E + U)/E - 1$ so are
# $x^{**}$ and every order between. Take demand uniform on $[0, 100]$, a price of 4, a cost of 1, $\beta = 0.75$ and
# $\lambda = 1$. Then $\lambda_0 = 2$, $x^* = 30$ and $x^{**} = 50$. They are not equally good.


# %%
def proposition_4_1(product, demand, beta, weight):
    """The paper's x* and x**; the second is NaN where its argument is negative."""
    E, U = product.overage, product.underage
    return demand.ppf(
        [
            U / (E + U) * (1 + weight) / (1 + weight / (1 - beta)),
            (U - weight * E) / (E + U),
        ]
    )


product, demand = nv.Product(4, 1), stats.uniform(0, 100)
vendor, orders, weights = (
    nv.Newsvendor(product, demand),
    np.linspace(10, 80, 141),
    np.linspace(0, 4, 81),
)
printed = proposition_4_1(product, demand, 0.75, 1)
scores = nv.MeanCVaR(0.25, 1).score(vendor.outcome(printed))
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3.1))
left.plot(
    orders,
    nv.MeanCVaR(0.25, 1).score(vendor.outcome(orders)),
    color=COLOURS["MeanCVaR"],
)
left.plot(printed, scores, "ko")
for x, score, name in zip(printed, scores, ("$x^*$", "$x^{**}$")):
    left.annotate(
        f"{name}: {score:.0f}", (x, score), (-10, -24), textcoords="offset points"
    )
left.set(xlabel="order (units)", ylabel="mean + CVaR of profit", title="λ = 1")
best = [vendor.solve(nv.MeanCVaR(0.25, weight)).order for weight in weights]
right.plot(weights, best, color=COLOURS["MeanCVaR"], lw=5, alpha=0.6, label="optimum")
both = np.array([proposition_4_1(product, demand, 0.75, weight) for weight in weights])
right.plot(weights, both[:, 0], "k--", lw=1, label="$x^*$")
right.plot(weights, both[:, 1], "k:", lw=1.2, label="$x^{**}$")
right.set(xlabel="weight λ", ylabel="order (units)", title="Every λ")
label_lines(right)
figure(
    "The optimum is the larger of the two printed orders. They agree only at $\\lambda = 0$ and $\\lambda_0$.",
    alt="Left: the objective peaks at x double star, not x star. Right: the optimum follows the higher of two curves.",
)
assert np.allclose(printed, [30, 50])
for product, shape, weight in itertools.product(UNPENALISED, SHAPES, (0.2, 3)):
    found = brute_force(product, shape, 0.9, net_loss, weight)[0]
    assert (
        abs(np.nanmax(proposition_4_1(product, shape, 0.9, weight)) - found)
        < 0.01 * shape.std()
    )
claims.check(
    "Proposition 4.1",
    printed[0],
    brute_force(nv.Product(4, 1), demand, 0.75, net_loss, 1)[0],
    "x* is optimal only for λ ≥ λ₀ = β(E+U)/E − 1; below that, only x** is. With demand U(0, 100), price 4, cost 1, "
    f"β = 0.75 and λ = 1, x* scores {scores[0]:.0f} and x** scores {scores[1]:.0f}.",
    tolerance=0.01 * demand.std(),
    reason="the search's grid",
    expect="corrected",
)

# %% [markdown]
# The cause shows in the slope. Without a penalty the worst days are those of lowest demand, and a share
# $\min\{F(x)/(1 - \beta),\, 1\}$ of them have leftovers. So the objective has the slope
#
# $$
# U - (E + U)\,F(x) + \lambda \left( U - (E + U) \min\left\{ \frac{F(x)}{1 - \beta},\, 1 \right\} \right).
# $$
#
# Each branch of the minimum has its own root, $x^*$ and $x^{**}$. The paper's proof finds both, and concludes that
# both are optimal. But only the one that lies on its own branch is a root of the slope.
#
# > **Corrected.** The optimum is $x^*$ for $\lambda \ge \lambda_0$, and $x^{**}$ for $\lambda < \lambda_0$.
#
# The proof also writes the threshold with $U$ in the denominator, where the statement rightly has $E$. That slip may
# be the scan's.
#
# ### The three-step procedures: a missing case
#
# With a penalty, or with the total cost, section 4.1 gives a procedure. Setting the slope to zero says how much of
# the tail must consist of low demand:
#
# $$
# A(x) = \frac{1 - \beta}{\lambda} \left( \frac{U}{E + U}(1 + \lambda) - F(x) \right).
# $$
#
# 1. If $\beta = 0$, order the classical amount.
# 2. Try a tail of high demand only, $A = 0$. This gives $x = F^{-1}\bigl((1 + \lambda)\,U/(E + U)\bigr)$, which is
#    accepted if $x \le k\,F^{-1}(\beta)$: tests (22) and (27).
# 3. Otherwise the tail has both ends, so solve $x = (1 - k)\,F^{-1}(A(x)) + k\,F^{-1}(A(x) + \beta)$: equations (20)
#    and (25).
#
# Two things go wrong. First, if demand has an upper limit $H$, the tail can consist of *low* demand only,
# $A = 1 - \beta$. The equation of step 3 then has no root. Second, the test of step 2 assumes that the lowest demand,
# $D_0$, is zero.
#
# > **Corrected.** In step 2, accept $x$ if $x \le (1 - k)\,D_0 + k\,F^{-1}(\beta)$. Then add a step: accept
# > $x = F^{-1}\bigl((U - \lambda E)/(E + U)\bigr)$ if $x \ge (1 - k)\,F^{-1}(1 - \beta) + k\,H$.


# %%
def procedure(product, demand, beta, weight, loss, repaired=False):
    """The order that section 4.1 finds for beta > 0, or NaN if it finds none."""
    E, U, Q = product.overage, product.underage, demand.ppf
    k = (U if loss is total_cost else product.penalty) / (E + U)

    def order(A):  # A(x), solved for x
        return Q(np.clip((1 + weight) * U / (E + U) - weight * A / (1 - beta), 0, 1))

    def mismatch(A):
        return order(A) - (1 - k) * Q(A) - k * Q(A + beta)

    if order(0) <= k * Q(beta) + (repaired and (1 - k) * Q(0)):
        return order(0)
    if repaired and order(1 - beta) >= (1 - k) * Q(1 - beta) + k * Q(1):
        return order(1 - beta)
    ends = 1e-13, 1 - beta - 1e-13
    return (
        order(optimize.brentq(mismatch, *ends))
        if mismatch(ends[0]) * mismatch(ends[1]) < 0
        else np.nan
    )


# %% tags=["hide-input"]
shifted = stats.expon(200, 100)
examples = {
    "net loss; exponential": (
        nv.Product(2, 1, 0, 2),
        stats.expon(0, 100),
        0.99,
        0.1,
        net_loss,
    ),
    "total cost; exponential": (
        nv.Product(2, 1),
        stats.expon(0, 100),
        0.95,
        0.2,
        total_cost,
    ),
    "net loss; normal": (cake, customers, 0.9, 1, net_loss),
    "total cost; normal": (cake, customers, 0.9, 1, total_cost),
    "net loss; uniform on [0, 100]": (
        nv.Product(4, 1, 0, 1),
        stats.uniform(0, 100),
        0.9,
        0.5,
        net_loss,
    ),
    "total cost; F(x) = (x/100)²": (
        nv.Product(2, 1),
        stats.powerlaw(2, scale=100),
        0.95,
        0.1,
        total_cost,
    ),
    "net loss; 200 + exponential": (
        nv.Product(2, 1, 0, 2),
        shifted,
        0.99,
        0.1,
        net_loss,
    ),
    "total cost; 200 + exponential": (nv.Product(2, 1), shifted, 0.95, 0.2, total_cost),
}
rows = [
    (f"{p.price:g}, {p.cost:g}, {p.salvage:g}, {p.penalty:g}", beta, float(weight))
    + (
        procedure(p, demand, beta, weight, loss),
        procedure(p, demand, beta, weight, loss, repaired=True),
    )
    + (brute_force(p, demand, beta, loss, weight)[0],)
    for p, demand, beta, weight, loss in examples.values()
]
found = pd.DataFrame(
    rows, list(examples), ["q, c, r, s", "β", "λ", "as printed", "repaired", "search"]
)
table(found, "The order from each method. A dash means that the procedure finds none.")
assert np.allclose(found["repaired"], found["search"], atol=0.05)

ORDER = {"tolerance": 0.05, "reason": "the search's grid"}
for item, rows, expect, note in (
    (
        "Equations (19)–(21), (24)–(26)",
        [0, 1, 2, 3],
        "reproduced",
        "Where the procedures find an order, it is the optimum.",
    ),
    (
        "Net-loss procedure of section 4.1",
        [4],
        "corrected",
        "With bounded demand the tail may hold low demand only, and (20) has no root. The order is then "
        "F⁻¹((U − λE)/(E + U)). Example: U(0, 100), prices (4, 1, 0, 1), β = 0.9, λ = 0.5.",
    ),
    (
        "Total-cost procedure of section 4.1",
        [5],
        "corrected",
        "The same case is missing, and (25) has no root. Example: F(x) = (x/100)², price 2, cost 1, β = 0.95, λ = 0.1.",
    ),
    (
        "Conditions (22) and (27)",
        [6, 7],
        "corrected",
        "They assume that demand starts at 0. If it starts at D₀, add (1 − k)D₀ to the right side, with k = s/(E+U) "
        "in (22) and k = U/(E+U) in (27).",
    ),
):
    claims.check(
        item,
        found["as printed"].iloc[rows],
        found["search"].iloc[rows],
        note,
        expect=expect,
        **ORDER,
    )

# %% [markdown]
# The library needs none of these cases. It finds where the slope changes sign by bisection, which works whatever the
# tail is made of.
#
# ### Remarks that should not be generalised
#
# Three remarks are right in their context, and mislead outside it.
#
# - With $E = U$ the total-cost order does not depend on $\beta$, as in Figure 4(a). That needs symmetric demand.
# - The sign of the response to price is said to depend only on $d$ and $l$. That is so among the parameters of the
#   distribution; it also depends on $\beta$ and the prices.
# - The introduction defends CVaR as consistent with every risk-averse utility. That defence covers the net loss only.
#   The total-cost order can be worse than the classical one in the mean *and* in every tail of profit.
#
# The last two are exercises. Here is the first, with exponential demand.

# %%
skewed = nv.Newsvendor(nv.Product(110, 60, 0, 10), stats.expon(scale=100))  # E = U = 60
{
    f"β = {beta}": round(skewed.solve(nv.CostCVaR(1 - beta)).order, 1)
    for beta in (0, 0.5, 0.9)
}

# %% [markdown]
# ## Beyond the paper: fearing only one kind of mistake
#
# The conclusion proposes two more losses: the *excess cost* $E(x - \xi)^+$ and the *opportunity cost* $U(\xi - x)^+$.
# A grocer under pressure over food waste fears the first, and a blood bank fears the second.
#
# Alone, neither is a sensible objective: order nothing and there is no waste, order without limit and there is no
# shortage. Blended with mean profit, each has a closed form. The days of highest excess cost are those of lowest
# demand, so the CVaR of that cost has the slope $E \min\{F(x)/(1 - \beta), 1\}$. The opportunity cost is its mirror
# image. Setting the slope of the blend to zero gives
#
# $$
# \begin{aligned}
# \text{excess cost:} && F(x) &= \max\left\{ \frac{U}{E + U + \lambda E/(1 - \beta)},\; \frac{U - \lambda E}{E + U}
# \right\}, \\
# \text{opportunity cost:} && 1 - F(x) &= \max\left\{ \frac{E}{E + U + \lambda U/(1 - \beta)},\; \frac{E - \lambda
# U}{E + U} \right\}.
# \end{aligned}
# $$


# %%
def one_sided_orders(product, demand, beta, weight):
    """The best orders against the CVaR of the excess cost, and of the opportunity cost."""

    def chance(feared, other):
        total = feared + other
        return max(
            other / (total + weight * feared / (1 - beta)),
            (other - weight * feared) / total,
        )

    E, U = product.overage, product.underage
    return demand.ppf(chance(E, U)), demand.isf(chance(U, E))


# %%
one_sided = {
    "excess cost": lambda product, x, days: product.overage * np.maximum(x - days, 0),
    "opportunity cost": lambda product, x, days: (
        product.underage * np.maximum(days - x, 0)
    ),
}
weights, marked = np.linspace(0, 4, 81), [0.2, 0.5, 1, 2, 3.5]
_, ax = plt.subplots()
for i, ((name, loss), colour) in enumerate(zip(one_sided.items(), ("C2", "C3"))):
    ax.plot(
        weights,
        [one_sided_orders(cake, customers, 0.9, w)[i] for w in weights],
        color=colour,
        label=name,
    )
    searched = [brute_force(cake, customers, 0.9, loss, w)[0] for w in marked]
    ax.plot(marked, searched, "o", color=colour, ms=5)
    assert np.allclose(
        searched,
        [one_sided_orders(cake, customers, 0.9, w)[i] for w in marked],
        atol=0.45,
    )
for kind, name in ((nv.MeanCVaR, "net loss"), (nv.MeanCostCVaR, "total cost")):
    ax.plot(
        weights,
        [baker.solve(kind(0.1, w)).order for w in weights],
        color=COLOURS[kind.__name__],
        label=name,
    )
ax.set(xlabel="weight λ on the CVaR of the worst 10%", ylabel="cakes baked")
label_lines(ax)
figure(
    "A one-sided fear pushes the order outwards without limit, while the paper's two losses level off. "
    "Dots are the brute-force search.",
    alt="Order against weight for four losses. Opportunity cost rises, excess cost falls, and the others lie between.",
)

# %% [markdown]
# Unlike the paper's two losses, these move the order in a known direction for every distribution. Each is a classical
# order at a shifted fractile, so a manager can state the policy as a service level.
#
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run gotoh_takano -p price 15 -p tail 0.05`.
# Demand is a gamma distribution with the mean and standard deviation that you give.

# %% tags=["parameters"]
price = 12
cost = 8
salvage = 2
penalty = 4
demand_mean = 150
demand_sd = 45
tail = 0.1
weight = 1

# %%
yours = nv.Newsvendor(
    nv.Product(price, cost, salvage, penalty),
    stats.gamma((demand_mean / demand_sd) ** 2, scale=demand_sd**2 / demand_mean),
)
rows = {}
for criterion in (
    nv.ExpectedProfit(),
    nv.MeanCVaR(tail, weight),
    nv.CVaR(tail),
    nv.CostCVaR(tail),
):
    decision = yours.solve(criterion, integer=True)
    o = decision.outcome
    rows[type(criterion).__name__] = (
        decision.order,
        o.mean,
        o.cvar(tail),
        o.cost_cvar(tail),
        o.probability_below(0),
    )
columns = ["order", "mean profit", "CVaR of profit", "CVaR of cost", "chance of a loss"]
table(
    pd.DataFrame(rows, columns).T, formats={"order": ".0f", "chance of a loss": ".1%"}
)

# %% [markdown]
# ## Exercises
#
# ### Exercise: by hand
#
# Demand is uniform on $[0, 100]$, with price 4, cost 1, no salvage and a penalty of 1. Find the classical order, and
# the two CVaR orders for $\beta = 0.5$.

# %% [markdown]
# **Solution.** Here $E = 1$, $U = 4$ and $s = 1$, so the classical order is 80. The edges are $\ell = 40$ and
# $h = 90$. The net loss has $k = 1/5$, which gives 50. The total cost has $k = 4/5$, which gives 80 again: with
# uniform demand it never depends on $\beta$.

# %%
vendor = nv.Newsvendor(nv.Product(4, 1, 0, 1), stats.uniform(0, 100))
orders = [
    vendor.solve(criterion).order
    for criterion in (nv.ExpectedProfit(), nv.CVaR(0.5), nv.CostCVaR(0.5))
]
assert np.allclose(orders, [80, 50, 80])

# %% [markdown]
# ### Exercise: a higher price, a smaller order
#
# For demand uniform on $[0, 100]$, show that the net-loss order rises with the price exactly when
# $(1 - \beta)E > \beta s$. Check it with cost 1 and penalty 1, raising the price from 2 to 3.

# %% [markdown]
# **Solution.** With $h = \ell + 100\beta$, equation (10) gives
# $x^*/100 = \bigl((1 - \beta)U + \beta s\bigr)/(E + U)$. Price enters only through $U$, and the derivative in $U$ has
# the sign of $(1 - \beta)E - \beta s$. With $E = s = 1$ it turns at $\beta = 1/2$.

# %%
for beta in (0.25, 0.75):
    vendors = [
        nv.Newsvendor(nv.Product(q, 1, 0, 1), stats.uniform(0, 100)) for q in (2, 3)
    ]
    before, after = (vendor.solve(nv.CVaR(1 - beta)).order for vendor in vendors)
    print(f"β = {beta}: the order goes from {before:.2f} to {after:.2f}")

# %% [markdown]
# ### Exercise: can caution order more?
#
# In Figure 4 the net-loss order is always below the classical one. Keep normal demand, $N(100, 20^2)$, with price 2,
# cost 1 and $\beta = 0.9$. Find the penalty above which it is higher.

# %% [markdown]
# **Solution.** A large penalty turns shortages into the bad days, and $k$ moves the order towards $h$.


# %%
def extra(s):
    vendor = nv.Newsvendor(nv.Product(2, 1, 0, s), stats.norm(100, 20))
    return vendor.solve(nv.CVaR(0.1)).order - vendor.solve().order


print(
    f"Caution orders more once the penalty exceeds {optimize.brentq(extra, 0, 20):.2f}"
)

# %% [markdown]
# ### Exercise: an order that nobody should want
#
# With demand $N(100, 20^2)$, price 4 and cost 1, compare the total-cost order at $\beta = 0.9$ with the classical
# order. Which has the higher mean profit in the worst 1%, 10%, 50% and 100% of days? Why?

# %% [markdown]
# **Solution.** The classical order wins in every tail. Without a penalty, ordering above it lowers the mean and
# deepens the losses on quiet days. The total-cost order does so to avoid regret on busy days, which were the most
# profitable anyway.

# %%
vendor = nv.Newsvendor(nv.Product(4, 1), stats.norm(100, 20))
classical, regretful = vendor.solve().outcome, vendor.solve(nv.CostCVaR(0.1)).outcome
assert all(classical.cvar(t) > regretful.cvar(t) for t in np.linspace(0.005, 1, 200))
rows = {
    f"worst {t:.0%}": (classical.cvar(t), regretful.cvar(t))
    for t in (0.01, 0.1, 0.5, 1)
}
table(pd.DataFrame(rows, ["classical", "total cost"]), formats=".1f")

# %% [markdown]
# ### Exercise: does variety make a vendor bolder?
#
# The baker sells $n$ kinds of cake with the same prices and no shortage penalty. Their demands are independent, each
# $N(150, 45^2)$. Using 400 scenarios, study how her CVaR order for the worst 10% of days depends on $n$. Why does a
# second kind change almost nothing?

# %% [markdown]
# **Solution.** Alone, a cake is left over on $0.4 \times 10\% = 4\%$ of days. With two kinds, all the days with any
# leftover still fit inside the worst 10%, so each unsold cake counts in full and the problem separates. With more
# kinds they no longer fit. A few leftovers then fall outside the tail, where they are ignored, and she bakes more.
# (Alone, the exact order is 71. That column varies only through sampling.)

# %%
days = np.random.default_rng(0).normal(150, 45, (400, 12)).clip(0)
plain = nv.Product(12, 8, 2)
rows = []
for n in (1, 2, 4, 12):
    alone = np.mean(
        [nv.Newsvendor(plain, days[:, i]).solve(nv.CVaR(0.1)).order for i in range(n)]
    )
    rows.append(
        (
            n,
            alone,
            nv.Portfolio([plain] * n, days[:, :n]).solve(nv.CVaR(0.1)).order.mean(),
        )
    )
study = pd.DataFrame(
    rows, columns=["kinds", "order, each on its own", "order, as a portfolio"]
)
assert abs(rows[1][2] - rows[1][1]) < 2 and rows[3][2] > rows[3][1] + 20
table(study, formats=".1f")

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
