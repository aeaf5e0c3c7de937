"""The S-D family, which takes almost any shape and has its quantiles in closed form."""

from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array


def sd_distribution(center: float, scale: float, split: float, power: float) -> Any:
    """The S-D distribution, as Gotoh and Takano (2005, section 3.3) use it, with no mass on its ends.

    Its quantile at p is ``center + scale * sign(p - split) * abs(p - split) ** power``.

    Parameters
    ----------
    center : float
        The paper's a: the mode, or for a power below 1 the bottom of the U.
    scale : float
        The paper's b, positive.
    split : float
        The paper's d: the probability below `center`, which sets the skew.
    power : float
        The paper's l, positive: 1 is uniform, more is peaked, less is U-shaped.

    Returns
    -------
    A frozen `scipy.stats` distribution.

    Examples
    --------
    >>> float(nv.sd_distribution(center=100, scale=200, split=0.25, power=2).ppf(0.75))
    150.0
    """
    from scipy.stats import rv_continuous  # Here, because it takes longer to import than all of nvlib.

    class SD(rv_continuous):
        def _argcheck(self, d: Array, power: Array) -> Any:
            return (d >= 0) & (d <= 1) & (power > 0)

        def _get_support(self, d: Array, power: Array) -> tuple[Array, Array]:
            return -(d**power), (1 - d) ** power

        def _ppf(self, p: Array, d: Array, power: Array) -> Array:
            return np.sign(p - d) * np.abs(p - d) ** power

        def _cdf(self, x: Array, d: Array, power: Array) -> Array:
            return d + np.sign(x) * np.abs(x) ** (1 / power)

        def _pdf(self, x: Array, d: Array, power: Array) -> Array:
            with np.errstate(divide="ignore"):
                return np.abs(x) ** (1 / power - 1) / power

    return SD(name="sd")(
        check.number("split", split, 0, 1),
        check.number("power", power, 0, above=True),
        loc=check.number("center", center),
        scale=check.number("scale", scale, 0, above=True),
    )
