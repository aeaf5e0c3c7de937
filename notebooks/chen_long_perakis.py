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
# # Chen, Long and Perakis: ordering to meet a target
#
# A shop manager buys lunch boxes at 5 and sells them at 10. Between 100 and 200 customers come, every number being
# equally likely. Ordering 150 is best on average, and earns 625. But head office has not asked for the best average.
# It has set a target. With a target of 600 she will order 140, and with a target of 675 she will order more than 150.
# Nobody asked how she feels about risk: the target decided it for her.
#
# In this chapter you will learn
#
# - why "maximise the chance of meeting the target" is a poor goal;
# - how a *satisficing measure* turns a target into an attitude to risk;
# - that a higher target gives a larger order, and when that stops being true;
# - why people with simple targets order too much of cheap-margin goods, and too little of rich ones.
#
# We reproduce Lucy Gongtao Chen, Daniel Zhuoyu Long and Georgia Perakis, *The Impact of a Target on Newsvendor
# Decisions*, manuscript MSOM-12-205.R2, as submitted to *Manufacturing & Service Operations Management*, with its
# online supplement. We worked from a scan without its figures, and did not check the published article. Every theorem
# holds, and so does all of Table 1. One pair of numbers in the text is wrong.

# %%
import io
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
claims = Claims("chen_long_perakis")

manager = nv.Newsvendor(nv.Product(price=10, cost=5), stats.uniform(100, 100))
manager.solve(nv.CVaRSatisficing(target=600))

# %% [markdown]
# ## The model
#
# There is no salvage value and no shortage penalty, so an order $y$ earns $V(y) = p \min(y, D) - cy$.
#
# | Paper | Meaning | In `nvlib` |
# |:--|:--|:--|
# | $p, c$ | price and cost | `price`, `cost` |
# | $\xi = (p - c)/p$ | the critical fractile, which is also the profit margin | `product.fractile` |
# | $y_N = F^{-1}(\xi)$ | the risk-neutral order | `solve().order` |
# | $\tau$ | the target | `target` |
# | $\mathrm{CVaR}_\eta$, $\eta \ge 0$ | mean of the worst $1 - \eta$ | `CVaR(1 - eta)` |
# | $\mathrm{CVaR}_\eta$, $\eta < 0$ | mean of the best $1 + \eta$ | `UpsideCVaR(1 + eta)` |
# | $C_\eta$ | certainty equivalent | `ExponentialUtility(eta)` |
# | $\rho_\tau$, $\rho^E_\tau$ | the two satisficing measures | `CVaRSatisficing`, `EntropicSatisficing` |
#
# The obvious goal is the *attainment probability*, the chance that $V \ge \tau$. It has a curious optimum: order
# exactly $\tau/(p - c)$, the least that could meet the target, so that selling out is as likely as can be. That order
# never beats the target, and the criterion cannot tell a near miss from a disaster.
#
# ## The CVaR satisficing measure
#
# Think of $\eta$ as a dial. At $\eta = 0$ a payoff is worth its mean. Turn it up, and only ever worse outcomes are
# averaged. Turn it down, and only ever better ones. So the worth $\mathrm{CVaR}_\eta$ falls as the dial rises. The
# *CVaR satisficing measure* (CSM) asks how far the dial can go before the payoff stops meeting the target:
#
# $$
# \rho_\tau(V) = \sup\{\eta \in (-1, 1) : \mathrm{CVaR}_\eta(V) \ge \tau\}. \tag{5}
# $$
#
# The paper illustrates this with a payoff whose density our scan lacks. The triangle on $[0, 1]$ with its peak at
# $1/4$ matches all three numbers that the text quotes.

# %%
triangle = stats.triang(0.25)
payoff, x = nv.Payoff(triangle), np.linspace(0, 1, 401)
worth = {}
_, axes = plt.subplots(2, 3, figsize=(7, 3.8), sharex=True, sharey=True)
for ax, eta in zip(axes.flat, (None, 3 / 4, 1 / 3, 0, -1 / 4, -2 / 3)):
    ax.plot(x, triangle.pdf(x), color=COLOURS["ExpectedProfit"])
    if eta is None:
        ax.set_title("the payoff")
        continue
    worth[eta] = payoff.cvar(1 - eta) if eta >= 0 else payoff.upside(1 + eta)
    counted = x <= triangle.ppf(1 - eta) if eta >= 0 else x >= triangle.ppf(-eta)
    colour = COLOURS["CVaR" if eta > 0 else "UpsideCVaR" if eta < 0 else "muted"]
    ax.fill_between(x, triangle.pdf(x), where=counted, color=colour, alpha=0.35)
    ax.axvline(worth[eta], color=colour, ls="--", lw=1.2)
    ax.set_title(f"η = {eta:.2f}: worth {worth[eta]:.3f}".replace("-", "−"))
plt.setp(axes[1], xlabel="payoff")
plt.setp(axes[:, 0], ylabel="density")
figure(
    "**Figure 1.** Each worth is the mean of the shaded outcomes. A target of 1/2 is just met at η = −1/4, so that "
    "is the payoff's satisficing measure.",
    alt="A triangular density, and five copies with a shaded part that moves from the left tail to the right tail.",
)
printed, computed = (
    [1 / 6, 2 / 3, -1 / 4],
    [worth[3 / 4], worth[-2 / 3], nv.CVaRSatisficing(0.5).score(triangle)],
)
assert np.allclose(printed, computed)
note = "We inferred the density: a triangle that peaks at 1/4 gives the printed 1/6, 2/3 and −1/4 exactly."
claims.illustrate("Figure 1", note, published=printed, computed=computed)
assert np.allclose(
    [manager.solve().value, manager.solve(nv.CVaRSatisficing(600)).order], [625, 140]
)
assert manager.solve(nv.CVaRSatisficing(675)).order > 150

# %% [markdown]
# The paper's equation (4) writes these worths as conditional means, for a continuous payoff. A newsvendor's profit is
# not continuous, because all sold-out days earn the same. So we keep to its definition (3), the mean of the worst or
# best share, which splits an outcome that lies on the tail's edge.
#
# ## The entropic satisficing measure
#
# CVaR looks at one tail. To weigh every outcome, use another dial: the risk aversion $\eta$ of an exponential
# *utility* $(1 - e^{-\eta v})/\eta$, the satisfaction from a profit $v$. A payoff is then worth its *certainty
# equivalent*, the sure sum with the same mean utility. The *entropic satisficing measure* (ESM) is the
# largest aversion at which that still meets the target:
#
# $$
# C_\eta(V) = -\frac{1}{\eta} \ln \mathbb{E}\, e^{-\eta V}, \qquad
# \rho^E_\tau(V) = \sup\{\eta : C_\eta(V) \ge \tau\}. \tag{9, 10}
# $$
#
# A high ESM means that even a very cautious colleague would prefer the gamble to the target in cash.

# %%
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3))
for eta, style in ((1, ":"), (3, "--"), (10, "-")):
    left.plot(
        x,
        1 - np.exp(-eta * x),
        style,
        color=COLOURS["ExponentialUtility"],
        label=f"η = {eta}",
    )
left.set(xlabel="payoff", ylabel="utility", ylim=(0, 1.1))
label_lines(left)
etas, measure = np.linspace(-20, 50, 71), nv.EntropicSatisficing(0.2).score(triangle)
right.plot(
    etas,
    [payoff.certainty_equivalent(eta) for eta in etas],
    color=COLOURS["ExponentialUtility"],
)
right.plot([-20, measure, measure], [0.2, 0.2, 0], ":", color=COLOURS["muted"])
right.annotate(
    f"ESM = {measure:.1f}", (measure, 0.2), (4, 6), textcoords="offset points"
)
right.set(xlabel="risk aversion η", ylabel="certainty equivalent", ylim=(0, None))
figure(
    "**Figure 3.** More aversion bends the utility more, and lowers the triangle's worth. The ESM is where that worth "
    "falls to the target, here 0.2.",
    alt="Left: three concave utility curves. Right: a falling certainty equivalent that crosses 0.2 near 19.",
)
note = f"With the inferred density the measure is {measure:.1f}; the text gives 20, as one would read it off a graph."
claims.illustrate("Figure 3", note, published=20, computed=measure)

# %% [markdown]
# For $\eta < 0$ the printed utility $1 - e^{-\eta x}$ falls with profit, and should be divided by $\eta$. Equation
# (10) has the right sign, and nothing depends on the slip.
#
# ### How we check the theorems
#
# We compute both measures straight from their definitions, for every order on a grid, and take the best. Demand is
# 200 equally likely values, in three shapes. None of the paper's results is used, and none of the library's solvers.


# %% tags=["hide-input"]
def cvar(profits, eta):
    """CVaR_eta of each row of equally likely profits, which must be in rising order."""
    n = profits.shape[-1]
    edge = np.where(eta >= 0, 1 - eta, -eta)[..., None] * n
    lower = np.sum(profits * np.clip(edge - np.arange(n), 0, 1), axis=-1) / n
    return np.where(eta >= 0, lower, profits.mean(axis=-1) - lower) / (1 - np.abs(eta))


def equivalent(profits, eta):
    """C_eta of each row of equally likely profits, which must be in rising order."""
    extreme = np.where(eta > 0, profits[..., 0], profits[..., -1])
    terms = np.exp(-eta[..., None] * (profits - extreme[..., None]))
    return extreme - np.log(terms.mean(axis=-1)) / eta


def dial(measure, profits, target):
    """The last setting in (-1, 1) at which each row meets the target; for the ESM, eta rises with it."""
    setting, span = np.full(profits.shape[:-1], 1e-9), np.ptp(profits)
    for step in 0.5 ** np.arange(1, 25):
        if measure == "CSM":
            worth = cvar(profits, setting)
        else:
            worth = equivalent(profits, np.tan(setting * np.pi / 2) * 10 / span)
        setting += np.where(worth >= target, step, -step)
    return setting


class Shop:
    """A price of 1, a cost of 1 - xi, and the profit of each order (row) at each demand (column)."""

    def __init__(self, days, xi):
        self.days, self.xi = days, xi
        self.profits = np.minimum.outer(days, days) - (1 - xi) * days[:, None]
        self.neutral, self.best_mean = (
            self.profits.mean(axis=1).argmax(),
            self.profits.mean(axis=1).max(),
        )

    def best(self, measure, target):
        """The position of the best order in the grid, and its setting."""
        settings = dial(measure, self.profits, target)
        return settings.argmax(), settings.max()


middles = (np.arange(200) + 0.5) / 200
shapes = [
    stats.uniform(100, 100),
    stats.beta(2, 6, scale=300),
    stats.beta(0.5, 0.5, 50, 150),
]
shops = [
    Shop(shape.ppf(middles), xi)
    for shape, xi in itertools.product(shapes, (0.2525, 0.7025))
]
STEP = {"tolerance": 1, "reason": "steps of the grid of orders"}

rng, agree = np.random.default_rng(0), {"CSM": [], "ESM": []}
for _ in range(100):
    values = np.sort(rng.integers(0, 10, 6)).astype(float) + np.arange(6)
    for measure, target in itertools.product(
        agree, values[0] + np.array([-1, -1e-9, 0.5, 3])
    ):
        agree[measure].append(
            (dial(measure, values, target) > 1 - 1e-6) == (values >= target).all()
        )
claims.check(
    "Lemma 1",
    True,
    agree["CSM"],
    "The CSM is 1 exactly when the target is met for sure.",
)
claims.check(
    "Lemma 2",
    True,
    agree["ESM"],
    "The ESM is infinite exactly when the target is met for sure.",
)

# %% [markdown]
# ## A higher target, a larger order
#
# To find the best order, turn the question round. At each setting of the dial, find the order that is worth the most.
# Then turn the dial up until even that order misses the target. For CVaR we know those orders from the
# [two](gotoh_takano.ipynb) [earlier](jian_xu.ipynb) chapters.
#
# > **Proposition 1.** $\mathrm{CVaR}_\eta$ is highest at $F^{-1}(\xi - \eta\,\xi)$ for $\eta \ge 0$, and at
# > $F^{-1}(\xi - \eta\,(1 - \xi))$ for $\eta < 0$.
#
# Both fall as $\eta$ rises. A higher target can be met only at a lower setting, and so it calls for a larger order.
# The rest follows.
#
# > **Theorem 1.** A higher target gives a lower best measure, and an order at least as large.
# >
# > **Theorem 2.** If the target is the highest mean profit, the risk-neutral order is best.
# >
# > **Corollary 1.** With a lower target the vendor orders no more than $y_N$, and with a higher one no less.
# >
# > **Proposition 2.** If the target is the highest $\mathrm{CVaR}_\eta$, the best order is the one that attains it.
#
# The last is useful to head office. To make a manager act with a given caution, there is no need to explain CVaR. It
# is enough to set the right target.

# %%
targets = np.linspace(505, 900, 24)
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2), width_ratios=[3, 2])
for kind, name in (
    (nv.EntropicSatisficing, "ESM"),
    (nv.CVaRSatisficing, "CSM"),
    (nv.Attainment, "attainment"),
):
    decisions = [manager.solve(kind(target)) for target in targets]
    left.plot(
        targets, [d.order for d in decisions], color=COLOURS[kind.__name__], label=name
    )
    if name == "CSM":
        right.plot(targets, [d.value for d in decisions], color=COLOURS[kind.__name__])
left.plot(625, 150, "ko")
left.annotate(
    "risk-neutral", (625, 150), (-6, 6), textcoords="offset points", ha="right"
)
right.plot(625, 0, "ko")
left.set(xlabel="target", ylabel="order (lunch boxes)")
right.set(xlabel="target", ylabel="best CSM")
label_lines(left)
figure(
    "Both measures pass through the risk-neutral order where the target equals the best mean profit. Maximising the "
    "chance of attainment orders less at every target.",
    alt="Left: three rising curves of order against target. Right: the best CSM falls through zero at a target of 625.",
)


# %%
settings = np.linspace(-0.95, 0.95, 21)
worths = [
    manager.solve(nv.CVaR(1 - e) if e >= 0 else nv.UpsideCVaR(1 + e)).value
    for e in settings
]


def meet(target):
    best = manager.solve(nv.CVaRSatisficing(target))
    _, ax = plt.subplots(figsize=(7, 2.8))
    ax.plot(settings, worths, color=COLOURS["CVaRSatisficing"])
    ax.plot(
        [-1, best.value, best.value], [target, target, 480], ":", color=COLOURS["muted"]
    )
    ax.plot(best.value, target, "ko")
    ax.set(
        xlabel="the dial η, from hopeful to cautious",
        ylabel="worth of the best order",
        xlim=(-1, 1),
        ylim=(480, 1000),
        title=f"Order {best.order:.0f}",
    )


explorer(
    meet,
    [520, 550, 575, 600, 625, 675, 750, 825, 900],
    label="target {}",
    start=3,
    caption="The target picks the setting of the dial, and the setting picks the order. Past 625, the manager must hope.",
    alt="The best worth falls as the dial rises, and a horizontal target line meets it",
)


# %% tags=["hide-input"]
def theorems(measure):
    """Whether each statement holds in each shop, for one measure."""
    holds = {"rises": [], "neutral": [], "sides": [], "steers": []}
    for shop in shops:
        floor = shop.xi * shop.days[0]  # the highest target that can be met for sure
        targets = floor + (shop.best_mean - floor) * np.array(
            [0.3, 0.6, 0.9, 1, 1.1, 1.5, 2]
        )
        places, settings = np.transpose(
            [shop.best(measure, target) for target in targets]
        )
        holds["rises"] += list((np.diff(places) >= 0) & (np.diff(settings) <= 0))
        holds["neutral"].append(places[3] == shop.neutral)
        holds["sides"] += list(
            (places - shop.neutral) * (targets - shop.best_mean) >= 0
        )
        for eta in np.array([-0.43, 0.57]):
            worth = (
                cvar(shop.profits, eta)
                if measure == "CSM"
                else equivalent(shop.profits, eta / 10)
            )
            holds["steers"].append(shop.best(measure, worth.max())[0] == worth.argmax())
    return holds


cases = list(itertools.product(shops, np.array([-0.9, -0.4, 0, 0.3, 0.8])))
claims.check(
    "Proposition 1",
    [200 * (s.xi - eta * (s.xi if eta >= 0 else 1 - s.xi)) - 0.5 for s, eta in cases],
    [cvar(s.profits, eta).argmax() for s, eta in cases],
    "The formula gives the best order of the grid, on both sides of risk neutrality.",
    **STEP,
)
csm, esm = theorems("CSM"), theorems("ESM")
claims.check(
    "Theorem 1",
    True,
    csm["rises"],
    "From each target to the next, the order never fell and the measure never rose.",
)
claims.check(
    "Theorem 2",
    True,
    csm["neutral"],
    "With the best mean as its target, the CSM chooses the risk-neutral order.",
)
claims.check(
    "Corollary 1",
    True,
    csm["sides"],
    "Lower targets under-order, and higher ones over-order.",
)
claims.check(
    "Proposition 2",
    True,
    csm["steers"],
    "The right target leads to the order with the highest CVaR.",
)

# %% [markdown]
# ## Simple targets pull orders to the middle
#
# Where do targets come from? Suppose that a manager takes a round figure for demand, $\alpha$, such as 80% of the
# mean, and multiplies it by the unit margin: $\tau = (p - c)\,\alpha$. By Corollary 1, we need only compare that with
# the best mean profit. At the risk-neutral order, the mean profit works out as
# $(p - c)\,\mathbb{E}[D \mid D \le y_N]$, and that conditional mean rises with the margin $\xi$.
#
# > **Theorem 3.** There is a threshold $\zeta$, which rises with $\alpha$, such that the vendor over-orders when
# > $\xi < \zeta$ and under-orders when $\xi > \zeta$.
# >
# > **Corollary 2.** A vendor with a higher target over-orders for more products.
# >
# > **Corollary 3.** For demand uniform on $[\underline d, \overline d]$, the threshold is
# > $\zeta = 2(\alpha - \underline d)/(\overline d - \underline d)$.
#
# Too much of low-margin goods and too little of high-margin ones is what people order in laboratory studies, as the
# paper reports from Schweitzer and Cachon and others. It takes care to add that this does not prove that those people
# had targets.

# %%
margins, thresholds = np.linspace(0.05, 0.95, 19), []


def extra(xi, alpha):
    vendor = nv.Newsvendor(nv.Product(1, 1 - xi), stats.uniform(100, 100))
    return vendor.solve(nv.CVaRSatisficing(xi * alpha)).order - vendor.solve().order


_, ax = plt.subplots(figsize=(7, 3.2))
for alpha, style in ((120, "--"), (135, "-")):
    ax.plot(
        margins,
        [extra(xi, alpha) for xi in margins],
        style,
        color=COLOURS["CVaRSatisficing"],
        label=f"α = {alpha}",
    )
    thresholds.append(optimize.brentq(extra, 0.1, 0.9, args=(alpha,), xtol=1e-4))
ax.plot([0.4, 0.7], [0, 0], "ko")
ax.axhline(0, color=COLOURS["muted"], lw=0.8)
ax.set(xlabel="profit margin ξ", ylabel="order, less the risk-neutral order")
label_lines(ax)
figure(
    "**Figure 2.** The manager over-orders to the left of a threshold, and under-orders to its right. The dots are the "
    "paper's thresholds, for targets built on 80% and 90% of mean demand.",
    alt="Two curves of extra order against margin, which cross zero at margins of 0.4 and 0.7.",
)
note = "Over-ordering turns into under-ordering at the printed margins."
claims.check(
    "Figure 2",
    [0.4, 0.7],
    thresholds,
    note,
    tolerance=1e-3,
    reason="the root finder's precision",
)


# %% tags=["hide-input"]
def sides(measure, shape, alpha):
    """The sign of the order less the risk-neutral order, at margins of 0.1, 0.2, ... 0.9."""
    row = [Shop(shape.ppf(middles), xi) for xi in np.arange(1, 10) / 10 + 0.0025]
    return np.sign(
        [shop.best(measure, shop.xi * alpha)[0] - shop.neutral for shop in row]
    )


def one_threshold(signs):
    return not np.any((signs > 0) & (np.minimum.accumulate(signs) < 0))


signs = {
    (i, k): sides("CSM", shapes[i], k * shapes[i].mean())
    for i in range(3)
    for k in (0.75, 0.85, 0.95)
}
note = "As the margin rises, over-ordering never returns once under-ordering has begun."
claims.check("Theorem 3", True, [one_threshold(row) for row in signs.values()], note)
wider = [
    np.all(signs[i, a] <= signs[i, b])
    for i in range(3)
    for a, b in ((0.75, 0.85), (0.85, 0.95))
]
claims.check(
    "Corollary 2",
    True,
    wider,
    "A higher target never turns over-ordering into under-ordering.",
)
right_side = [
    signs[0, k] * (2 * (150 * k - 100) / 100 - np.arange(1, 10) / 10) >= 0
    for k in (0.75, 0.85, 0.95)
]
claims.check(
    "Corollary 3",
    True,
    right_side,
    "For uniform demand, every order is on the side that formula (8) predicts.",
)

# %% [markdown]
# The proof of Corollary 3 says "over-ordering" once where it means under-ordering. The corollary itself is the right
# way round.
#
# ### The same holds for the entropic measure
#
# > **Theorem 4.** Theorems 1 to 3, Corollary 1 and Proposition 2 hold with the ESM in place of the CSM.
#
# The argument needs only that the best order falls as the dial rises. For risk aversion the paper cites Eeckhoudt,
# Gollier and Schlesinger. For risk seeking it proves a lemma.
#
# > **Lemma 3.** Of two vendors with convex utilities, the one whose utility is a convex function of the other's
# > orders at least as much. Both order at least $y_N$.
#
# The reason is that an extra unit pays off only on sold-out days, which are the best days. A more convex utility puts
# more weight on exactly those.

# %% tags=["hide-input"]
one = [one_threshold(sides("ESM", shape, 0.85 * shape.mean())) for shape in shapes]
note = (
    "All four parts hold when the best order is found from the definition of the ESM."
)
claims.check("Theorem 4", True, [*itertools.chain(*esm.values()), *one], note)


def convex(values):
    """A random rising convex function of the values: a line, plus three hinges."""
    corners = rng.uniform(values.min(), values.max(), 3)
    return values + np.maximum(values[..., None] - corners, 0) @ rng.exponential(2, 3)


rng, ordered = np.random.default_rng(0), []
for _ in range(300):
    shop = Shop(np.sort(rng.uniform(0, 100, 30)), rng.uniform(0.1, 0.9))
    mild = convex(shop.profits)
    ordered.append(
        convex(mild).mean(axis=1).argmax() >= mild.mean(axis=1).argmax() >= shop.neutral
    )
claims.check(
    "Lemma 3",
    True,
    ordered,
    "With random convex utilities and random demand, the more convex orders no less.",
)

# %% [markdown]
# ## The computational study
#
# Why not just pick a utility? The paper answers with an example. Demand is equally likely to be $1, 2, \dots, 100$,
# the price is 12 and the cost 6. The order swings wildly with an aversion that no manager could name, whereas every
# manager can name a target.

# %%
vendor = nv.Newsvendor(nv.Product(12, 6), range(1, 101))
aversions = [0.001, 0.01, 0.1, 1]
orders = [vendor.solve(nv.ExponentialUtility(a), integer=True).order for a in aversions]
note = "The whole orders for aversions of 0.001, 0.01, 0.1 and 1 are 44, 20, 5 and 1."
claims.check("Exponential utility, section 4", [44, 20, 5, 1], orders, note)

# %% [markdown]
# Table 1 then compares five ways to order for that demand. It averages over 50 random products, with prices uniform
# on $[10, 20]$ and fractiles on $[0.2, 0.8]$. The target is $\varphi$ times the best mean profit. The mean–variance
# vendor takes the least variance among orders whose mean meets the target, which is possible only for
# $\varphi \le 1$.
#
# The 50 products are not printed, so no recomputation can match the table digit for digit. We do two things. We draw
# 50 products of our own. And we compute the *population* mean of each cell over all possible products, with the
# standard error of an average of 50. A printed cell is reproduced if it lies within two standard errors.
#
# The paper leaves some conventions open, and we take these. Orders are whole, and of tied orders we take the smallest. The value at risk (VaR) at 95% and 99%
# is minus the profit at a demand of 5 and of 1. The expected loss (EL) is the mean shortfall from the target. The
# conditional expected loss (CEL) is that shortfall on the days that miss, found for each product and then averaged.

# %% tags=["hide-input"]
PRINTED = """
0.7 neutral      223   246 67.42    81   241   258   318
0.7 attainment   132    65 81.78    27   137    47   106
0.7 variance     158    91 79.30    33   151    80   139
0.7 CSM          203   159 74.10    51   190   158   217
0.7 ESM          196   146 75.38    47   182   140   199
0.8 neutral      223   246 65.88    89   252   258   318
0.8 attainment   146    78 79.16    35   156    64   123
0.8 variance     180   120 75.54    47   179   113   173
0.8 CSM          214   189 70.28    68   218   191   250
0.8 ESM          211   180 71.08    64   211   179   238
0.9 neutral      223   246 64.28    98   263   258   318
0.9 attainment   159    92 76.40    45   176    81   141
0.9 variance     202   158 71.10    65   212   157   216
0.9 CSM          221   218 66.58    86   247   225   284
0.9 ESM          220   214 67.00    84   244   219   279
1.1 neutral      223   246 61.20   116   285   258   318
1.1 attainment   181   120 71.10    67   215   114   174
1.1 CSM          223   254 60.40   120   291   270   329
1.1 ESM          221   275 58.58   131   304   297   356
1.2 neutral      223   246 59.70   126   297   258   318
1.2 attainment   190   135 68.50    80   235   131   190
1.2 CSM          222   262 58.22   134   308   280   340
1.2 ESM          215   298 54.88   155   333   331   390
1.3 neutral      223   246 58.02   136   307   258   318
1.3 attainment   198   150 65.80    94   254   148   207
1.3 CSM          221   270 55.98   149   324   290   350
1.3 ESM          207   319 51.14   181   359   362   421
"""
COLUMNS = ["mean", "std", "attained %", "EL", "CEL", "VaR 95", "VaR 99"]
printed = pd.read_csv(
    io.StringIO(PRINTED),
    sep=r"\s+",
    names=["φ", "approach", *COLUMNS],
    index_col=[0, 1],
)


def study(fractiles):
    """For a price of 1: the orders, and the seven figures, by row of the table and by product."""
    units = np.arange(1.0, 101)
    profits = (
        np.minimum.outer(units, units) - (1 - fractiles[:, None, None]) * units[:, None]
    )  # product, order, demand
    means, orders, figures = profits.mean(axis=2), [], []
    for phi, approach in printed.index:
        target = phi * means.max(axis=1, keepdims=True)
        if approach in ("CSM", "ESM"):
            scores = np.array(
                [dial(approach, each, level) for each, level in zip(profits, target)]
            )
        elif approach == "attainment":
            scores = (profits >= target[..., None]).mean(axis=2)
        else:
            scores = (
                means
                if approach == "neutral"
                else np.where(means >= target, -profits.var(axis=2), -np.inf)
            )
        orders.append(units[scores.argmax(axis=1)])
        day = profits[np.arange(len(fractiles)), scores.argmax(axis=1)]
        missed, short = (
            (day < target).mean(axis=1),
            np.maximum(target - day, 0).mean(axis=1),
        )
        figures.append(
            [
                day.mean(axis=1),
                day.std(axis=1),
                100 * (1 - missed),
                short,
                short / missed,
                -day[:, 4],
                -day[:, 0],
            ]
        )
    return np.array(orders), np.array(figures)


money = np.array([column != "attained %" for column in COLUMNS])
rng = np.random.default_rng(0)
prices, fractiles = rng.uniform(10, 20, 50), rng.uniform(0.2, 0.8, 50)
our_orders, figures = study(fractiles)
ours = (figures * prices ** money[:, None]).mean(axis=2)

# Money is proportional to the price, so the population needs only the price's first two moments.
figures = study(0.2 + 0.6 * (np.arange(240) + 0.5) / 240)[1]
population = figures.mean(axis=2) * stats.uniform(10, 10).mean() ** money
squares = (figures**2).mean(axis=2) * stats.uniform(10, 10).moment(2) ** money
error = np.sqrt((squares - population**2) / 50)

# The library's optimum scores the same as this brute force's.
kinds = dict(
    attainment=nv.Attainment,
    variance=nv.MinVariance,
    CSM=nv.CVaRSatisficing,
    ESM=nv.EntropicSatisficing,
)
for i in range(3):
    vendor = nv.Newsvendor(
        nv.Product(prices[i], prices[i] * (1 - fractiles[i])), range(1, 101)
    )
    for (phi, approach), order in zip(printed.index, our_orders[:, i]):
        criterion = (
            kinds[approach](phi * vendor.solve().value) if approach in kinds else None
        )
        best = vendor.solve(criterion, integer=True)
        assert np.isclose(best.value, best.criterion.score(vendor.outcome(order)))

cells = np.vectorize("{:.0f}\u2009|\u2009{:.0f}".format)(printed, population)
table(
    pd.DataFrame(cells, printed.index, COLUMNS),
    "Table 1. Each cell is: printed | population mean.",
)

# %%
_, ax = plt.subplots(figsize=(7, 3.2))
ax.axhspan(-2, 2, color=COLOURS["muted"], alpha=0.15, lw=0)
ax.axhline(0, color=COLOURS["muted"], lw=0.8)
places = np.arange(7) + np.linspace(-0.3, 0.3, len(printed))[:, None]
ax.plot(
    places.ravel(),
    ((printed.to_numpy() - population) / error).ravel(),
    "ko",
    ms=3,
    label="printed",
)
ax.plot(
    places.ravel(),
    ((ours - population) / error).ravel(),
    "o",
    ms=3,
    color="C0",
    label="our 50",
)
ax.set(
    xticks=range(7),
    xticklabels=COLUMNS,
    ylabel="standard errors from the population",
    ylim=(-3, 3),
)
label_lines(ax)
figure(
    "Every cell of Table 1 against its population mean. The cells of one sample move together, because they share "
    "their 50 products. Our own draw happens to be a rich one, further from the population than the paper's.",
    alt="Dots for all 189 printed cells lie inside a band of two standard errors, with our own sample beside them.",
)
worst = np.abs((printed.to_numpy() - population) / error).max()
claims.check(
    "Table 1",
    printed.to_numpy(),
    population,
    f"Every printed cell is within {np.ceil(10 * worst) / 10} standard errors of its population mean.",
    tolerance=2 * error,
    reason="two standard errors of a mean over 50 products",
)

# %% [markdown]
# Read the block $\varphi = 0.7$. The attainment order meets the target most often, but gives up about 40% of the mean
# profit. The ESM order gives up about 12%, and nearly halves the 95% value at risk. For targets above the best mean,
# both satisficing measures take on risk, and pay for it in the mean as well.
#
# ## Where the recomputation differs
#
# The text says that the loss measures fall by at most "46%, 228 vs. 118". Neither number is in Table 1, and they
# differ by 48%. The 46% is right. It belongs to the 95% value at risk of the ESM order at $\varphi = 0.7$, so the
# passage should read "46%, 140 vs. 258".


# %% tags=["hide-input"]
def largest_fall(cells):
    """The risk-neutral and the satisficing figure with the largest relative fall, among the measures of loss."""
    low = cells.loc[[0.7, 0.8, 0.9], ["std", "EL", "CEL", "VaR 95", "VaR 99"]]
    neutral = low.xs("neutral", level=1).to_numpy().ravel()
    pairs = np.hstack(
        [[neutral, low.xs(name, level=1).to_numpy().ravel()] for name in ("CSM", "ESM")]
    )
    return pairs[:, np.argmin(pairs[1] / pairs[0])]


true = pd.DataFrame(population, printed.index, COLUMNS)
before, after = largest_fall(true)
assert round(100 * (1 - after / before)) == 46
given_up = 1 - true.loc[0.7, "mean"] / true.loc[(0.7, "neutral"), "mean"]
assert abs(given_up["attainment"] - 0.4) < 0.02 and abs(given_up["ESM"] - 0.12) < 0.01
claims.check(
    "The largest fall in risk, section 4",
    [228, 118],
    largest_fall(printed),
    'For "46%, 228 vs. 118" read "46%, 140 vs. 258", which is what Table 1 gives. The population confirms the 46%.',
    expect="corrected",
)

# %% [markdown]
# ## Beyond the paper: does a penalty spoil the rule?
#
# The paper has no shortage penalty. Proposition 2 does not need that assumption: the best order for a target is still
# the best order at some setting of the dial, and a higher target still means a lower setting. So "a higher target, a
# larger order" holds exactly when "less caution, a larger order" does. And we saw in [Gotoh and
# Takano](gotoh_takano.ipynb) that with a penalty, caution can order *more*.
#
# We take a demand with a long right tail, and sweep the dial to trace the order against the target.

# %%
skewed = stats.beta(2, 6, scale=400)
dials = {
    "CSM": [nv.CVaR(t) for t in np.geomspace(0.02, 1, 14)]
    + [nv.UpsideCVaR(t) for t in np.linspace(0.95, 0.2, 9)],
    "ESM": [nv.ExponentialUtility(a) for a in np.linspace(0.006, -0.004, 21)],
}
_, axes = plt.subplots(1, 2, figsize=(7, 3.2), sharey=True)
for ax, (name, criteria), kind in zip(
    axes, dials.items(), (nv.CVaRSatisficing, nv.EntropicSatisficing)
):
    for s, style in ((0, "-"), (5, "--"), (20, ":")):
        vendor = nv.Newsvendor(nv.Product(10, 5, 0, s), skewed)
        targets, orders = np.transpose(
            [(d.value, d.order) for d in map(vendor.solve, criteria)]
        )
        ax.plot(
            targets, orders, style, color=COLOURS[kind.__name__], label=f"penalty {s}"
        )
        assert np.isclose(vendor.solve(kind(targets[4])).order, orders[4])
        assert s == 5 or np.all(np.diff(orders) > 0) == (s == 0)
    ax.set(title=name, xlabel="target")
axes[0].set_ylabel("order (units)")
axes[0].legend(loc="lower left")
figure(
    "The rule does not survive a large penalty. Over a wide range of targets, a higher target now gives a *smaller* order.",
    alt="Order against target for three penalties. Without a penalty the curves rise; with a large one they first fall.",
)

# %% [markdown]
# A low target invites caution, and a cautious vendor with a large penalty insures against the rush by ordering a lot.
# Raise her target, and she can no longer afford the insurance. So Theorem 1's second part and Corollary 1 need the
# assumption of no penalty, while Theorem 2 and Proposition 2 do not.
#
# ## Your own numbers
#
# Change this cell and run the notebook again, or from a terminal: `nvlib run chen_long_perakis -p target 700`. Demand
# is uniform between the two ends.

# %% tags=["parameters"]
price = 10
cost = 5
salvage = 0
penalty = 0
demand_low = 100
demand_high = 200
target = 600

# %%
demand = stats.uniform(demand_low, demand_high - demand_low)
yours = nv.Newsvendor(nv.Product(price, cost, salvage, penalty), demand)
kinds = nv.Attainment, nv.Shortfall, nv.CVaRSatisficing, nv.EntropicSatisficing
rows = {}
for criterion in [nv.ExpectedProfit(), *(kind(target) for kind in kinds)]:
    best = yours.solve(criterion, integer=True)
    met, short = (
        1 - best.outcome.probability_below(target),
        best.outcome.shortfall(target),
    )
    rows[type(criterion).__name__] = best.order, best.outcome.mean, met, short
columns = ["order", "mean profit", "target met", "mean shortfall"]
table(pd.DataFrame(rows, columns).T, formats={"order": ".0f", "target met": ".1%"})

# %% [markdown]
# ## Exercises
#
# ### Exercise: a measure by hand
#
# A payoff is 0 or 10, with equal chances. Find its CSM for targets of 0, 2, 5, 8 and 11.

# %% [markdown]
# **Solution.** A target of 0 is sure, so it scores 1. The worst share $t \ge 1/2$ averages $10(t - 1/2)/t$, which is
# 2 at $t = 5/8$, so that target scores $3/8$. The mean scores 0. By symmetry 8 scores $-3/8$, and 11 is out of reach.

# %%
measures = [nv.CVaRSatisficing(target).score([0, 10]) for target in (0, 2, 5, 8, 11)]
assert np.allclose(measures, [1, 3 / 8, 0, -3 / 8, -1])

# %% [markdown]
# ### Exercise: the entropic measure of a normal payoff
#
# A normal payoff has $C_\eta = \mu - \eta\sigma^2/2$. Find its ESM. What happens to it when the payoff and the target
# are both counted in cents? Is the same true of the CSM?

# %% [markdown]
# **Solution.** The ESM is $2(\mu - \tau)/\sigma^2$. It is measured per unit of money, so in cents it is 100 times
# smaller. The CSM is a share of outcomes, and does not change. Neither choice of unit changes the best order.

# %%
for unit in (1, 100):
    payoff = stats.norm(10 * unit, 2 * unit)
    entropic = nv.EntropicSatisficing(8 * unit).score(payoff)
    print(f"ESM {entropic:.3f}, CSM {nv.CVaRSatisficing(8 * unit).score(payoff):.3f}")
    assert np.isclose(entropic, 2 * (10 - 8) / 2**2 / unit)

# %% [markdown]
# ### Exercise: setting the target
#
# Head office wants the lunch-box manager to maximise the mean of her worst 25% of days. What target should it set?
# What would she order for that target if she maximised the chance of attainment instead?

# %% [markdown]
# **Solution.** By Proposition 2, the target is the best CVaR. A manager who only counts hits orders less, so the
# target steers her only if she also cares about the size of a miss.

# %%
wanted = manager.solve(nv.CVaR(0.25))
steered = manager.solve(nv.CVaRSatisficing(wanted.value)).order
counting = manager.solve(nv.Attainment(wanted.value)).order
assert np.isclose(steered, wanted.order) and counting < steered
print(
    f"A target of {wanted.value:.2f} gives {steered:.2f}; by attainment, {counting:.2f}"
)

# %% [markdown]
# ### Exercise: a small change of target, a large change of order
#
# Demand is spread evenly over $[15, 25]$ on 70% of days, and over $[80, 100]$ on the rest. The price is 10 and the
# cost 6. Trace the ESM order as the target rises from 60 to 140.
# What should a manager know before raising a target slightly?

# %% [markdown]
# **Solution.** Once the target is above what the quiet days can give, it can be reached only by betting on the busy
# ones. The order then jumps, although it still never falls, as Theorem 4 promises.

# %%
days = np.append(np.linspace(15, 25, 70), np.linspace(80, 100, 30))
vendor = nv.Newsvendor(nv.Product(10, 6), days)
targets = np.arange(60, 141, 10)
orders = np.array([vendor.solve(nv.EntropicSatisficing(t)).order for t in targets])
assert np.diff(orders).min() >= 0 and np.diff(orders).max() > 40
table(pd.DataFrame([orders], ["order"], targets), "The order at each target.", ".1f")

# %% [markdown]
# ## The chapter's claims

# %% tags=["hide-input"]
claims
