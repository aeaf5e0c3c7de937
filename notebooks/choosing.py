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
# # Choosing a criterion
#
# The library has [seventeen criteria](../book/library.md#criteria), and a baker needs one. Each is the best by its own
# measure, so asking which is best gets us nowhere. Better questions are how each order looks by the *other*
# measures, and how much it suffers when we are wrong about demand, as we always are.
#
# In this chapter you will learn
#
# - that the criteria differ far less than their formulas suggest;
# - which to use when;
# - what a wrong distribution costs each, and what a short history does.
#
# ## Your own numbers
#
# In this chapter the parameters drive everything: `nvlib run choosing -p penalty 0`. The figures and tables then show
# your results, while the prose still describes these. Demand has a long right tail, and lies between 0 and an upper
# end, so that every criterion has an answer.

# %% tags=["parameters"]
price = 12
cost = 8
salvage = 2
penalty = 2
highest_demand = 450
tail = 0.1

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import nvlib as nv
from nvlib import plots
from nvlib.book import figure, table
from nvlib.plots import COLOURS

plt.style.use(plots.STYLE)

cake = nv.Product(price, cost, salvage, penalty)
truth = stats.beta(5, 10, scale=highest_demand)
baker = nv.Newsvendor(cake, truth)
neutral, safest = baker.solve(), baker.solve(nv.CVaR(tail))

# %% [markdown]
# ## Seventeen criteria, one problem
#
# Four criteria are new here. `ServiceLevel` asks for a given chance of a day without a stock-out. `Shortfall` minimises
# the mean amount by which profit misses a target. `MinVariance` takes the steadiest order whose mean meets the target.
# `MeanCostCVaR` weighs mean profit against the CVaR of the total cost.
#
# We set the target at 80% of the best mean profit. The floors lie halfway between what the risk-neutral order and the
# CVaR order achieve, so that they bind.

# %%
target, spread = 0.8 * neutral.value, neutral.outcome.std
var_floor = (neutral.outcome.quantile(tail) + safest.outcome.quantile(tail)) / 2
cvar_floor = (neutral.outcome.cvar(tail) + safest.value) / 2
criteria = [
    nv.ExpectedProfit(),
    nv.MeanCVaR(tail, weight=0.25),
    nv.CVaR(tail),
    nv.WorstCase(),
    nv.CVaRLimit(cvar_floor, tail),
    nv.VaRLimit(var_floor, tail),
    nv.MeanStd(weight=0.5),
    nv.MinVariance(target),
    nv.ExponentialUtility(aversion=0.5 / spread),
    nv.Attainment(target),
    nv.Shortfall(target),
    nv.CVaRSatisficing(target),
    nv.EntropicSatisficing(target),
    nv.CostCVaR(tail),
    nv.MeanCostCVaR(tail, weight=0.25),
    nv.ServiceLevel(0.9),
    nv.UpsideCVaR(0.5),
]
decisions = {type(c).__name__: baker.solve(c) for c in criteria}

# %%
as_written = (price, cost, salvage, penalty, highest_demand, tail) == (
    12,
    8,
    2,
    2,
    450,
    0.1,
)
orders = pd.Series({name: d.order for name, d in decisions.items()}).sort_values()
outcomes = baker.outcome(orders.to_numpy())
_, axes = plt.subplots(1, 3, figsize=(7, 4.6), sharey=True)
panels = {
    "order": orders.to_numpy(),
    "mean profit": outcomes.mean,
    f"mean of the worst {tail:.0%}": outcomes.cvar(tail),
}
for ax, (title, values) in zip(axes, panels.items()):
    ax.scatter(
        values,
        orders.index,
        c=[COLOURS.get(name, COLOURS["muted"]) for name in orders.index],
        s=22,
        zorder=3,
    )
    ax.axvline(
        values[orders.index.get_loc("ExpectedProfit")],
        color=COLOURS["muted"],
        ls=":",
        lw=1,
    )
    ax.grid(axis="y", alpha=0.25)
    ax.set(xlabel=title)
axes[0].invert_yaxis()
figure(
    "Each criterion's order, and what it earns. The dotted lines are the risk-neutral order's. With one product, an "
    "attitude to risk can do only one thing: move the order along a line.",
    alt="Three dot plots of seventeen criteria, sorted by order. Mean profit peaks in the middle; the worst days peak lower.",
)

# %% [markdown]
# Now score every order by every measure. `CVaRLimit`, `VaRLimit` and `ServiceLevel` are left out as columns, since
# their score is the mean. Each cell is the order's *rank* among the seventeen, so 1 is best.

# %%
judges = {
    type(c).__name__: c
    for c in criteria
    if not isinstance(c, nv.VaRLimit | nv.CVaRLimit | nv.ServiceLevel)
}
scores = pd.DataFrame(
    {name: c.score(outcomes) * (-1 if c.minimise else 1) for name, c in judges.items()},
    orders.index,
)
ranks = scores.round(7).rank(ascending=False, method="min").astype(int)
_, ax = plt.subplots(figsize=(7, 6))
ax.imshow(ranks, cmap="Blues_r", vmin=-6, vmax=17, aspect="auto")
for (i, j), rank in np.ndenumerate(ranks):
    ax.text(
        j,
        i,
        rank,
        ha="center",
        va="center",
        fontsize=8,
        weight="bold" if rank == 1 else None,
    )
ax.set_xticks(range(len(judges)), list(judges), rotation=50, ha="right")
ax.set(
    yticks=range(len(orders)),
    yticklabels=orders.index,
    xlabel="judged by",
    ylabel="the order of",
)
figure(
    "Each order is first by its own measure, unless a limit holds it back. The mildly cautious `MeanCVaR` order is "
    "never below ninth, while the smallest and the largest order are poor by most measures.",
    alt="A grid of ranks, with seventeen orders as rows and fourteen measures as columns, darkest in the middle rows.",
)
assert all(ranks.loc[name, name] == 1 for name in judges if name != "MinVariance")
if as_written:
    assert ranks.loc["MeanCVaR"].max() == 9
    assert (ranks.iloc[[0, -1]].median(axis=1) >= 15).all()

# %% [markdown]
# ## Which to use when
#
# | Your situation | Use | Because |
# |:--|:--|:--|
# | Many small, repeated decisions, and cash to spare | `ExpectedProfit` | bad days average out |
# | Bad days hurt, but there is no hard limit | `MeanCVaR`, with a small weight | the first bit of safety is nearly free |
# | A lender or an owner sets a limit | `CVaRLimit` | it bounds the size of losses, and solves reliably at any scale |
# | The rule counts only how *often* you miss | `VaRLimit`, `Attainment` | they say just that, and ignore how badly you miss |
# | You have a target, and no view on risk | `CVaRSatisficing`, `Shortfall` | the target sets the caution |
# | You have promised availability | `ServiceLevel` | it is simple, and you can price the promise |
# | You will be blamed for being wrong either way | `CostCVaR` | it limits regret, though it can lower profit on good and bad days alike |
# | You want to describe how people order | `UpsideCVaR`, `ExponentialUtility`, `EntropicSatisficing` | they include a taste for risk |
#
# Be wary of `MeanStd` and `MinVariance`, which count a very good day as a risk, and of `WorstCase`, which rests on
# the one number that you know least.
#
# ## When the distribution is wrong
#
# Suppose that the baker knows the mean and the standard deviation, but guesses the shape: uniform, or symmetric and
# bell-shaped. Or suppose that she has the right shape, with a mean 10% too high. How far does each order move, and
# what does that cost? Costs are in money, except for the chance of `Attainment` and the two satisficing measures.

# %% tags=["hide-input"]
mean, sd = truth.mean(), truth.std()
guesses = {
    "uniform": stats.uniform(mean - 3**0.5 * sd, 12**0.5 * sd),
    "symmetric": stats.beta(3, 3, mean - 7**0.5 * sd, 28**0.5 * sd),
    "10% too high": stats.beta(5, 10, 0.1 * mean, highest_demand),
}


def order_for(demand, criterion):
    try:
        return nv.Newsvendor(cake, demand).solve(criterion).order
    except nv.Infeasible:
        return np.nan


LIMITS = {
    "CVaRLimit": lambda x: baker.outcome(x).cvar(tail) < cvar_floor,
    "VaRLimit": lambda x: baker.outcome(x).probability_below(var_floor) > tail,
    "MinVariance": lambda x: baker.outcome(x).mean < target,
    "ServiceLevel": lambda x: truth.cdf(x) < 0.9,
}


def cost_of(name, chosen):
    """How much worse the chosen orders truly score than the right one, on average, by this criterion's measure."""
    best = decisions[name]
    regret = np.mean(np.abs(best.value - best.criterion.score(baker.outcome(chosen))))
    return format(regret, ".1f" if abs(best.value) > 1 else ".2g")


def verdict(name, order):
    if np.isnan(order):
        return "no order"
    if name in LIMITS:
        return "broken" if LIMITS[name](order) else "met"
    return cost_of(name, order)


rows = {name: [] for name in orders.index}
for name, row in rows.items():
    for guess in guesses.values():
        order = order_for(guess, decisions[name].criterion)
        row += [order - orders[name], verdict(name, order)]
columns = pd.MultiIndex.from_product([list(guesses), ["order", "cost"]])
wrong = pd.DataFrame(rows.values(), list(rows), columns)
table(
    wrong,
    "The error in the order, and its cost by each criterion's own measure; for a limit, whether it is truly met.",
    ".0f",
)
if as_written:
    paid = wrong.xs("cost", axis=1, level=1).drop(list(LIMITS)).astype(float)
    shape, level = paid.iloc[:, :2].max(axis=1), paid["10% too high"]
    assert shape.drop("WorstCase").max() <= 7 and paid.loc["WorstCase"].min() > 80
    assert list(level[["ExpectedProfit", "MeanCVaR", "CVaR"]].round()) == [10, 10, 34]
    broken = wrong.index[wrong["10% too high", "cost"] == "broken"]
    assert set(broken) == {"MinVariance", "CVaRLimit", "VaRLimit"}
    aiming = [type(c).__name__ for c in criteria if hasattr(c, "target")]
    assert (wrong["10% too high"]["order"][aiming] < 10).all()

# %% [markdown]
# **The level matters more than the shape.** With the right mean and spread, a wrong shape costs at most 7 a day,
# `WorstCase` aside, because the objectives are flat near their peaks. It can still break a limit. A mean 10% too high
# costs the neutral and the mildly cautious baker about 10, and the `CVaR` baker 34. It also breaks the limits of
# `MinVariance`, `CVaRLimit` and `VaRLimit`.
#
# **A target is an anchor.** The criteria that aim at a fixed profit move less when the forecast rises, since the
# same target still needs about the same number of cakes.
#
# **`WorstCase` loses more than 80 under every guess.** It depends only on where demand ends, and none of the guesses
# gets that right.
#
# ## When the history is short
#
# Now let her know nothing but 30 days of sales, and treat those as the distribution. We repeat that for 40 histories,
# and look at how the orders scatter.

# %%
histories = truth.rvs((40, 30), random_state=np.random.default_rng(0))
chosen = pd.DataFrame(
    {
        name: [order_for(days, decisions[name].criterion) for days in histories]
        for name in orders.index
    }
)
_, ax = plt.subplots(figsize=(7, 4.4))
rows = {}
for i, (name, found) in enumerate(chosen.items()):
    errors, given = found - orders[name], found.dropna().to_numpy()
    ax.plot(
        errors, np.full(len(found), i), "|", color=COLOURS.get(name, COLOURS["muted"])
    )
    if name in LIMITS:
        cost_text = f"broken in {LIMITS[name](given).mean():.0%}"
    else:
        cost_text = cost_of(name, given)
    rows[name] = errors.mean(), errors.std(), cost_text, found.isna().mean()
ax.axvline(0, color=COLOURS["muted"], lw=0.8)
ax.set(
    yticks=range(len(orders)),
    yticklabels=orders.index,
    xlabel="error in the order (cakes)",
)
ax.invert_yaxis()
figure(
    "What 30 days of history do to each criterion's order. Each mark is one history.",
    alt="A row of marks for each criterion, scattered some tens of cakes around zero.",
)
short = pd.DataFrame(
    rows.values(), list(rows), ["mean error", "its scatter", "mean cost", "no order"]
)
table(
    short,
    "The cost is by each criterion's own measure. No order means that the limit seemed infeasible.",
    {"mean error": ".0f", "its scatter": ".0f", "no order": ".0%"},
)
if as_written:
    assert short["its scatter"].round().between(7, 15).all()
    paid = short["mean cost"].drop(list(LIMITS)).astype(float).round()
    assert list(paid[["ExpectedProfit", "MeanCVaR", "CVaR", "WorstCase"]]) == [
        9,
        7,
        17,
        83,
    ]
    assert all(
        LIMITS[name](chosen[name].dropna().to_numpy()).mean() > 1 / 3 for name in LIMITS
    )

# %% [markdown]
# Every order scatters by 7 to 15 cakes, but the same error does not cost the same. The neutral and the mildly
# cautious baker lose 7 to 9 a day. The `CVaR` baker, whose tail holds just three days, loses about twice that, and
# `WorstCase` loses 83. Forty histories give only rough figures, so read these as a ranking.
#
# **A limit that just holds on the history is often broken in truth**: here, more than a third of the time for each of
# the four. The optimiser goes right to the edge of what the sample allows, and the true edge lies as easily on one
# side as on the other. If a limit matters, ask for more than you need.
#
# ## Exercises
#
# ### Exercise: two names for one order
#
# Without solving anything, give the floor for which `CVaRLimit` chooses the same order as `MeanCVaR` above. Then
# check.

# %% [markdown]
# **Solution.** Use the CVaR of the `MeanCVaR` order. Any order with at least that CVaR and a higher mean would have
# had a higher blend too. The two criteria are two ways to name a point of one frontier.

# %%
blend = decisions["MeanCVaR"]
limit = baker.solve(nv.CVaRLimit(blend.outcome.cvar(tail), tail))
assert np.isclose(limit.order, blend.order)

# %% [markdown]
# ### Exercise: the price of a promise
#
# What does a service level of 90%, 95% and 99% cost the baker in mean profit?

# %% [markdown]
# **Solution.** Each point of service costs more than the last: about 22 a day from 90% to 95%, and 56 from 95% to
# 99%. The extra cakes almost never sell.

# %%
levels = [0.9, 0.95, 0.99]
lost = [neutral.value - baker.solve(nv.ServiceLevel(level)).value for level in levels]
for level, amount in zip(levels, lost):
    print(f"{level:.0%}: {amount:.0f} a day")
assert list(np.round(np.diff(lost) / [5, 4])) == [22, 56] or not as_written

# %% [markdown]
# ### Exercise: a criterion of your own
#
# The baker dislikes waste, and would pay 3 to avoid each leftover cake. Write that as a criterion. Which ordinary
# problem has the same answer?

# %% [markdown]
# **Solution.** The risk-neutral problem with a salvage value 3 lower. Not every new concern needs a new criterion.


# %%
class DislikesWaste(nv.Criterion):
    vectorised = True

    def score(self, outcome):
        return outcome.mean - 3 * outcome.leftovers


plain = nv.Newsvendor(nv.Product(price, cost, salvage - 3, penalty), truth).solve()
assert np.isclose(baker.solve(DislikesWaste()).order, plain.order, rtol=1e-5)

# %% [markdown]
# ### Exercise: how much history?
#
# For histories of 30, 100 and 1,000 days, compare the CVaR that the `CVaR` order promises on its own history with the
# CVaR that it truly has.

# %% [markdown]
# **Solution.** The promise is too high on average, since the order is fitted to the few bad days in the sample. The
# gap closes as the tail comes to hold more days. [The next chapter](real_demand.ipynb) finds the same on real data.

# %%
rng = np.random.default_rng(0)
for n in (30, 100, 1000):
    samples = truth.rvs((400, n), random_state=rng)
    found = [nv.Newsvendor(cake, days).solve(nv.CVaR(tail)) for days in samples]
    delivered = baker.outcome([d.order for d in found]).cvar(tail).mean()
    print(
        f"{n} days: promised {np.mean([d.value for d in found]):.0f}, delivered {delivered:.0f}"
    )
