"""The demand history that ships with the package."""

from pathlib import Path

import pandas as pd


def restaurant_demand(*, closed_days: bool = False) -> pd.DataFrame:
    """Daily portions of seven ingredients at YAZ, a restaurant in Stuttgart, from 2013-10-04 to 2015-11-07.

    The data come from the ``ddop`` package 0.7.6 (Philippi, Buttler and Stein, University of Würzburg), under
    the BSD 3-Clause licence in ``yaz_LICENSE.txt`` beside this file. The source gives no prices, and does not
    say whether stock-outs cap the figures.

    Parameters
    ----------
    closed_days : bool, default False
        Keep the days on which the restaurant was closed.

    Returns
    -------
    DataFrame
        Dates as the index, and a column per ingredient.

    Examples
    --------
    >>> nv.restaurant_demand().shape
    (760, 7)
    """
    days = pd.read_csv(Path(__file__).with_name("yaz_daily.csv"), index_col="date", parse_dates=True)
    return days[closed_days | (days["is_closed"] == 0)].drop(columns=["is_closed", "is_holiday"])
