"""A shop's own demand, plus a share of what a rival leaves unserved."""

import numpy as np

from .._checks import Array, Floats
from ..errors import InputError
from .base import Demand
from .continuous import Continuous
from .discrete import Discrete
from .tilt import tilted_sum

#: Two discrete demands may have at most this many pairs of values.
MOST_PAIRS = 25_000_000


def with_spillover(own: Demand, rival: Demand, share: float, stock: float) -> Demand:
    """The distribution of ``own + share * max(rival - stock, 0)``, for independent demands."""
    if share == 0 or stock >= rival.high:
        return own
    if not (isinstance(own, Discrete) and isinstance(rival, Discrete)):
        return Spillover(own, rival, share, stock)
    extra = Discrete(share * np.maximum(rival.atoms - stock, 0), rival.masses)
    ours, theirs = own.masses > 1e-30, extra.masses > 1e-30
    if int(ours.sum()) * int(theirs.sum()) > MOST_PAIRS:
        raise InputError(f"two discrete demands may have at most {MOST_PAIRS:,} pairs of values; round them")
    total = Discrete(
        np.add.outer(own.atoms[ours], extra.atoms[theirs]).ravel(),
        np.outer(own.masses[ours], extra.masses[theirs]).ravel(),
    )
    total.low, total.high = _support(own, rival, share, stock)
    return total


def _support(own: Demand, rival: Demand, share: float, stock: float) -> tuple[float, float]:
    return own.low + share * max(rival.low - stock, 0), own.high + share * max(rival.high - stock, 0)


class Spillover(Continuous):
    """The case in which at least one demand is continuous. Its CDF is an average over one of the two."""

    _precision = 1e-11, 1e-13  # The average is over a table, so it has fewer digits than one.

    def __init__(self, own: Demand, rival: Demand, share: float, stock: float) -> None:
        self._parts = own, rival, share, stock
        quiet = float(rival.cdf(stock))  # the chance that nobody comes over

        def over_rival(figure: Floats, x: Array) -> Array:
            days, weights = rival.rule(stock + (x[:, None] - own.knots) / share, start=stock)
            return quiet * figure(x) + np.sum(weights * figure(x[:, None] - share * (days - stock)), axis=-1)

        def over_own(figure: Floats, nobody: float, x: Array) -> Array:
            room = x[:, None] - own.atoms
            return np.where(room >= 0, figure(stock + room / share), nobody) @ own.rule(np.empty(0))[1]

        def curve(upper: bool, x: Array) -> Array:
            values = []
            for block in np.array_split(x.ravel(), x.size // 256 + 1):
                if len(own.atoms):
                    values.append(over_own(rival.above if upper else rival.cdf, upper, block))
                else:
                    values.append(over_rival(own.above if upper else own.cdf, block))
            return np.concatenate(values).reshape(x.shape)

        def quartile(p: float) -> float:
            return float(
                own.quantile(p) + share * max(rival.quantile(quiet + p * (1 - quiet)) - stock, 0) * (1 - quiet)
            )

        # The CDF has a corner, or a jump, wherever an end or an atom of one demand meets one of the other.
        ends = [d.atoms if len(d.atoms) else np.array([d.low, d.high]) for d in (own, rival)]
        corners = np.add.outer(ends[0], share * np.maximum(np.append(ends[1], [stock] * (quiet > 0)) - stock, 0))
        low, high = _support(own, rival, share, stock)
        spread = max(quartile(0.75) - quartile(0.25), share * float(np.diff(rival.quantile(np.array([0.25, 0.75])))[0]))
        middle = float(np.clip(quartile(0.5), low, high))
        super().__init__(
            lambda x: curve(False, x), lambda x: curve(True, x), low, high, middle, spread, corners.ravel()
        )
        self.atoms = own.atoms if quiet > 0 else np.empty(0)
        self._log_masses = np.log(np.maximum(quiet * own.rule(np.empty(0))[1], 1e-300)) if len(self.atoms) else None

    def _log_mgf(self, t: float) -> float:
        own, rival, share, stock = self._parts
        with np.errstate(divide="ignore"):
            return own.log_mgf(t) + np.logaddexp(np.log(rival.cdf(stock)), rival.tilted(share * t, stock, 1))

    def reach(self, t: float, start: float, side: int) -> Array:
        return np.array([start, side * np.inf][: 1 + bool(t * side > 0 and np.isinf(self._log_mgf(t)))])

    def tilted(self, t: float, x: Floats, side: int) -> Floats:
        if t * side > 0 and np.isinf(self.high if side > 0 else self.low):
            # The weight may lie beyond the table. But the whole is known from the parts, and so is the other side.
            whole, other = self._log_mgf(t) - t * x, self.tilted(t, x, -side)
            return whole + np.log(np.maximum(-np.expm1(other - whole), 1e-300))
        smooth = super().tilted(t, x, side)
        if self._log_masses is None:
            return smooth
        return np.logaddexp(smooth, tilted_sum(self.atoms, self._log_masses, t, x, side))
