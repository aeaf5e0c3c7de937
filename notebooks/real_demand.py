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
# # Real demand: does caution pay?
#
# The five papers all know the distribution of demand. A restaurant does not. It has last year's sales, and it must
# order for tomorrow. A cautious criterion leans on the few worst days in that record, which are exactly the days that
# it knows least about. So does any of this work on days that the model has not seen?
#
# In this chapter you will learn
#
# - how to test a policy honestly, by replaying a history;
# - what mild caution buys, and whether a rule of thumb buys the same;
# - why strong caution promises more than it delivers;
# - why sales are not demand.
#
# The data are the daily portions of seven ingredients at YAZ, a restaurant in Stuttgart, from October 2013 to
# November 2015. They come from the `ddop` package 0.7.6, by Philippi, Buttler and Stein of the University of
# Würzburg, under the BSD 3-Clause licence. The source gives no prices, so **the prices here are assumed**: a portion
# costs 60% of its price, and leftovers are thrown away. Nor does the source say whether stock-outs cap the figures.
#
# ## Your own numbers
#
# In this chapter the parameters drive everything. To run it on your shop:
# `nvlib run real_demand -p sales_file sales.csv -p products_file products.csv`. The figures and tables then show your
# results, while the prose still describes the restaurant's.

# %% tags=["parameters"]
sales_file = ""
products_file = ""
window = 26
same_weekday = True
tail = 0.05
cut = 0.15

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nvlib as nv
from nvlib import plots
from nvlib.book import figure, table
from nvlib.plots import COLOURS, label_lines

plt.style.use(plots.STYLE)

history = nv.read_demand(sales_file) if sales_file else nv.restaurant_demand()
products = (
    nv.read_products(products_file) if products_file else nv.restaurant_products()
)
names = [product.name for product in products]
history = history[names].dropna()

# %% tags=["hide-input"]
# The numbers in the prose are checked only for the settings that it describes.
as_written = (sales_file, products_file, window, same_weekday, tail, cut) == (
    "",
    "",
    26,
    True,
    0.05,
    0.15,
)
rows = [
    (p.price, p.cost, history[p.name].mean(), history[p.name].std()) for p in products
]
table(
    pd.DataFrame(
        rows, names, ["price", "cost", "mean demand", "its standard deviation"]
    ),
    formats=".1f",
)

# %% [markdown]
# ## What the demand looks like

# %%
total = history.sum(axis=1)
_, (left, right) = plt.subplots(
    1, 2, figsize=(7, 2.9), width_ratios=[3, 2], sharey=True
)
left.plot(total, ".", ms=2, color="C0")
left.set(ylabel="units per day, all products", ylim=(0, None))
left.tick_params(axis="x", rotation=30)
if isinstance(total.index, pd.DatetimeIndex):
    right.boxplot(
        [total[total.index.day_of_week == day] for day in range(7)],
        tick_labels=list("MTWTFSS"),
        showfliers=False,
    )
right.set(xlabel="weekday")
figure(
    "Total demand by date and by weekday. At the restaurant the weekday matters a great deal, and there are a few "
    "very quiet days.",
    alt="Left: a noisy band of daily totals over two years. Right: box plots by weekday, with Saturday the highest.",
)

# %% [markdown]
# A Saturday says little about a Sunday, so we learn from the same weekday only. And we hand the library whole days as
# scenarios. A quiet day is quiet for every dish, and the [Aker chapter](aker_cvar.ipynb) showed how dangerous it is
# to forget that.
#
# ## The test
#
# We fixed the policies and the settings before running this comparison, and report all of them. Each morning, a
# policy sees the last 26 days of that weekday, and nothing later. Its order is then scored on what really happened.
#
# | Policy | Orders |
# |:--|:--|
# | average | the mean demand, which is what many shops do |
# | neutral | for the highest mean profit |
# | neutral, cut | 15% less than that: caution as a rule of thumb |
# | mild | for mean profit, plus a quarter of the mean of the worst 10% |
# | strong | for the mean of the worst 5% alone |
#
# An earlier trial on the same data had suggested the 26 days and the 15%, so they are not wholly fresh. We also record
# what each policy *promised*: the mean of the worst 5% that its order had on the days that it learnt from.


# %%
def cut_back(past):
    return (1 - cut) * nv.Portfolio(products, past).solve().order


policies = {
    "average": pd.DataFrame.mean,
    "neutral": nv.ExpectedProfit(),
    "neutral, cut": cut_back,
    "mild": nv.MeanCVaR(tail=0.1, weight=0.25),
    "strong": nv.CVaR(tail=0.05),
}
result = nv.backtest(
    products, history, policies, window=window, same_weekday=same_weekday, tail=tail
)
summary = result.summary()


# %% tags=["hide-input"]
def with_intervals(frame):
    def cell(row, name):
        return f"{row[name]:z.1f} ({row[name + ' low']:z.1f} to {row[name + ' high']:z.1f})".replace(
            "-", "−"
        )

    titles = {"mean": "mean profit", "cvar": f"mean of the worst {tail:.0%}"}
    return pd.DataFrame(
        {title: frame.apply(cell, axis=1, name=name) for name, title in titles.items()}
    )


shown = with_intervals(summary).assign(
    **{"promised": summary["promised cvar"], "losing days": summary["chance of a loss"]}
)
table(
    shown,
    f"Results on {len(result.profits)} days, with 90% intervals.",
    {"promised": ".1f", "losing days": ".1%"},
)

# %%
colours = {
    "average": COLOURS["muted"],
    "neutral": COLOURS["ExpectedProfit"],
    "neutral, cut": "C1",
    "mild": COLOURS["MeanCVaR"],
    "strong": COLOURS["CVaR"],
}
_, ax = plt.subplots(figsize=(7, 4))
for name, row in summary.iterrows():
    ax.plot(
        [row["mean"]] * 2,
        [row["cvar low"], row["cvar high"]],
        color=colours[name],
        lw=1,
    )
    ax.plot(row["mean"], row["cvar"], "o", color=colours[name])
    ax.plot(row["mean"], row["promised cvar"], "o", color=colours[name], mfc="white")
    on_left = name in ("average", "neutral, cut", "mild")
    ax.annotate(
        name,
        (row["mean"], row["cvar"]),
        (-6 if on_left else 6, 0),
        textcoords="offset points",
        ha="right" if on_left else "left",
        va="center",
        color=colours[name],
    )
ax.plot([], [], "ko", label="delivered, with its 90% interval")
ax.plot([], [], "ko", mfc="white", label="promised by the earlier days")
ax.legend(loc="lower left")
ax.margins(0.1)
ax.set(xlabel="mean profit", ylabel=f"mean profit of the worst {tail:.0%} of days")
figure(
    "Up and to the right is better. Every policy promises a better tail than it delivers, and the most cautious one "
    "overpromises the most.",
    alt="Five policies by mean profit and by the mean of their worst days, each with a hollow marker above it.",
)

# %% [markdown]
# The intervals come from resampling the days in runs of two weeks. They are wide, because the worst 5% is only 29
# days. But the policies share their bad days, so the *differences* between them are known much better.

# %% tags=["hide-input"]
versus_neutral, versus_cut = result.summary("neutral"), result.summary("neutral, cut")
table(
    with_intervals(versus_neutral).drop("neutral"), "Each policy less the neutral one."
)
table(
    with_intervals(versus_cut).loc[["mild", "strong"]],
    "The two cautious policies, less the rule of thumb.",
)

# %% [markdown]
# ## What we found
#
# **Mild caution works.** It gave up less than 1% of mean profit, and lifted the mean of the worst days from 4 to 43.
#
# **So does simply ordering less.** The 15% cut gave up 2.5%, and lifted the worst days to 65. It is a different point
# on what looks like the same trade-off: an exercise finds that a cut of 10% matches the mild policy on both counts.
# On these data, the optimiser has no measurable edge over the rule of thumb. What it adds is a way to say how much
# caution you want in money, and to respect a budget or unequal margins, which we did not test here.
#
# **Strong caution does not deliver.** It promised 239 on the worst days, and earned 65. That is no better than the
# rule of thumb, and it cost 22% of mean profit. It had fitted its order to the one or two worst days in each window.
# It did lose money least often.
#
# **Ordering the average is worse on both counts** than the neutral order.
#
# This is one restaurant, with prices that we made up. Take the method, not the numbers.

# %% tags=["hide-input"]
if as_written:
    given_up = 1 - summary["mean"] / summary.loc["neutral", "mean"]
    assert given_up["mild"] < 0.01 and round(given_up["neutral, cut"], 3) == 0.025
    assert (
        round(given_up["strong"], 2) == 0.22 and round(tail * len(result.profits)) == 29
    )
    assert np.allclose(summary["cvar"].iloc[1:], [4, 65, 43, 65], atol=0.6)
    assert round(summary.loc["strong", "promised cvar"]) == 239
    assert (
        summary["chance of a loss"].idxmin()
        == (summary["promised cvar"] - summary["cvar"]).idxmax()
        == "strong"
    )
    assert (summary["promised cvar"] > summary["cvar"]).all()
    assert (versus_neutral.loc["average", ["mean high", "cvar high"]] < 0).all()

# %% [markdown]
# ## Sales are not demand
#
# On a day that sells out, the till records the stock, not the demand. The customers who were turned away leave no
# trace. Learning from sales therefore underestimates demand, which lowers the order, which caps the next sales lower
# still. An order chosen from past sales can never exceed the largest past stock.
#
# To see how fast this bites, treat the restaurant's figures as the true demand. A shop starts with a true record,
# orders its risk-neutral quantity each day, and from then on remembers only what it sold.

# %%
product = max(products, key=lambda p: history[p.name].mean())
demand = history[product.name].to_numpy()
remembered, orders = (
    list(demand[:window]),
    {"from demand": [], "from its own sales": []},
)
for day in range(window, len(demand)):
    for name, past in (
        ("from demand", demand[day - window : day]),
        ("from its own sales", remembered[-window:]),
    ):
        orders[name].append(nv.Newsvendor(product, past).solve().order)
    remembered.append(min(demand[day], orders["from its own sales"][-1]))
_, ax = plt.subplots(figsize=(7, 3))
for (name, path), colour in zip(orders.items(), (COLOURS["ExpectedProfit"], "C1")):
    ax.plot(path, color=colour, label=name, lw=1.2)
ax.set(xlabel="day", ylabel="order of the best seller (units)", ylim=(0, None))
label_lines(ax)
figure(
    "A shop that learns from its own sales ratchets down. Each slow spell lowers the order, and nothing can raise it again.",
    alt="The order from true demand moves up and down; the order from sales only ever steps down.",
)
assert np.all(np.diff(orders["from its own sales"][window:]) <= 0) or not as_written

# %% [markdown]
# Caution makes this worse, since a smaller order sells out more often. So note the days on which you sold out, and
# now and then order generously, just to see the demand. If the restaurant's own figures are capped, every policy
# above looks safer and poorer than it would really be.
#
# ## Exercises
#
# ### Exercise: by hand
#
# With 26 days in the window, how many of them make up the worst 5%? What is the chance that tomorrow is worse than
# all 26, if days are alike and independent?

# %% [markdown]
# **Solution.** Only 1.3 days. Any of the 27 days is equally likely to be the worst, so the chance is $1/27$, or 3.7%.
# Most of the true worst 5% therefore lies below anything in the window.

# %%
draws = np.random.default_rng(0).random((100_000, 27))
assert abs(np.mean(draws.argmin(axis=1) == 26) - 1 / 27) < 0.002

# %% [markdown]
# ### Exercise: does the weekday matter?
#
# Run the neutral policy on the last 26 days, whatever their weekday. On the days that both tests share, compare it
# with the same-weekday policy. Is that gain larger or smaller than the gain from caution?

# %% [markdown]
# **Solution.** At the restaurant it is larger: the worst days gain 83, against 39 to 61 from caution. And knowing
# the weekday raises the mean *too*, which no attitude to risk can do.
# Improve the forecast first, and choose the criterion second.

# %%
plain = nv.backtest(
    products, history, {"any weekday": nv.ExpectedProfit()}, window=window
)
both = plain.profits.join(result.profits["neutral"], how="inner")
rows = {
    name: (nv.Payoff(days).mean, nv.Payoff(days).cvar(tail))
    for name, days in both.items()
}
assert np.all(np.greater(rows["neutral"], rows["any weekday"])) or not as_written
assert round(rows["neutral"][1] - rows["any weekday"][1]) == 83 or not as_written
table(pd.DataFrame(rows, ["mean profit", "worst days"]).T, formats=".1f")

# %% [markdown]
# ### Exercise: how deep a cut?
#
# Using the neutral policy's orders, score cuts of 0% to 40%. Why would it be unfair to pick the best of them, and
# then compare it with the other policies?

# %% [markdown]
# **Solution.** The best cut is chosen with hindsight, on the very days that score it. A fair test would choose it on
# the first half of the days, and score it on the second.

# %%
days, rows = history.loc[result.profits.index], {}
for share in (0, 0.1, 0.2, 0.3, 0.4):
    orders = (1 - share) * result.orders["neutral"]
    profit = nv.Payoff(sum(p.profit(orders[p.name], days[p.name]) for p in products))
    rows[f"cut {share:.0%}"] = profit.mean, profit.cvar(tail)
mild = summary.loc["mild", ["mean", "cvar"]]
assert np.allclose(rows["cut 10%"], mild, atol=5) or not as_written
table(pd.DataFrame(rows, ["mean profit", "worst days"]).T, formats=".1f")

# %% [markdown]
# ### Exercise: which days are the worst?
#
# List the neutral policy's five worst days. Could a manager have seen them coming?

# %% [markdown]
# **Solution.** At the restaurant, two of the five are Good Friday, which is no surprise to anyone with a calendar.
# That part of the tail is a gap in the forecast, not a risk, and a manager who overrides the order on such days needs
# less caution on all the others.

# %%
worst = result.profits["neutral"].nsmallest(5)
table(
    worst.rename("profit").rename(index=lambda day: str(day)[:10]).to_frame(),
    formats=".0f",
)
