"""Both generations of SciPy's distributions, as demand."""

import math
from typing import Any

import numpy as np

from .._checks import Array, Floats
from ..errors import InputError, SolverError
from . import tilt
from .base import Demand
from .continuous import Continuous, far_tails
from .discrete import Discrete

#: A count distribution is tabulated at no more values than this.
MOST_VALUES = 2**21
# The tanh-sinh rule on (0, 1), which copes with a quantile function that is steep or infinite at an end.
_STEPS = np.arange(-26, 27) / 8
_SHARES = 1 / (1 + np.exp(-np.pi * np.sinh(_STEPS)))
_WEIGHTS = np.pi / 8 * np.cosh(_STEPS) * _SHARES * _SHARES[::-1]


def is_scipy(source: Any) -> bool:
    """Whether `source` behaves like a univariate distribution of `scipy.stats`."""
    return all(hasattr(type(source), name) for name in ("cdf", "support"))


def _method(source: Any, old: str, new: str) -> Any:
    return getattr(source, old, None) or getattr(source, new)


def _first_look(source: Any, probe: bool) -> Array:
    """The quartiles, and to `probe` two quantiles far out in each tail. One call, as SciPy's cost is per call."""
    invert, shares = _method(source, "ppf", "icdf"), np.array([0.25, 0.5, 0.75, 1e-6, 1 - 1e-6, 1e-9, 1 - 1e-9])
    try:
        return invert(shares[: 7 if probe else 3]).ravel()
    except (ArithmeticError, RuntimeError, ValueError):
        return np.append(invert(shares[:3]), [np.nan] * 4)


def from_scipy(source: Any) -> Demand:
    """Check a SciPy distribution, and tabulate it."""
    if getattr(source, "numargs", 0):
        raise InputError(f"demand must be a distribution with its parameters set; got {source.name} without them")
    with far_tails():
        low, high = source.support()
        if np.size(low) != 1 or np.size(high) != 1:
            raise InputError(f"demand must be one distribution; got parameters of shape {np.shape(low)}")
        low, high = float(np.squeeze(low)), float(np.squeeze(high))
        family = getattr(source, "dist", source)
        discrete = any(kind.__name__ in ("rv_discrete", "DiscreteDistribution") for kind in type(family).__mro__)
        quartiles, probes = np.split(_first_look(source, probe=not discrete), [3])
        if not (low <= high and np.isfinite(quartiles).all()):
            given = (
                f": {source.dist.name} with {source.args or ''}{source.kwds or ''}" if hasattr(source, "kwds") else ""
            )
            raise InputError(f"demand must be a distribution with valid parameters; got one that SciPy rejects{given}")
        if hasattr(family, "xk"):
            return Discrete(family.xk - family.xk[0] + low, family.pk)
        median, spread = float(quartiles[1]), float(quartiles[2] - quartiles[0])
        if discrete:
            return Counts(source, low, high, median)
        if spread == 0:
            return Discrete(np.array([median]), np.ones(1))
        density = Density(source, low, high, median, spread)
        near, far = np.abs(probes - median).reshape(2, 2)
        if not (far < 100 * near).all():
            density.knots  # noqa: B018  The table can wait unless there may be no mean, which is an error now.
        return density


class Density(Continuous):
    """A continuous SciPy distribution, which knows its own quantiles."""

    def __init__(self, source: Any, low: float, high: float, median: float, spread: float) -> None:
        super().__init__(source.cdf, _method(source, "sf", "ccdf"), low, high, median, spread)
        self._source = source
        self._last: tuple[str, tuple[Array, Array] | None] = "", None

    def tail_means(self, lower: float, upper: float) -> tuple[Array, Array] | None:
        # The closed form asks for the edges, and then its value asks for the means of the same tails.
        key, last = f"{lower:.14e} {upper:.14e}", self._last
        if key != last[0]:
            self._last = last = key, self._integrate_tails(lower, upper)
        return last[1]

    def _integrate_tails(self, lower: float, upper: float) -> tuple[Array, Array] | None:
        ends = np.array(
            [self.quantile(lower * _SHARES), self.upper_quantile(upper * _SHARES) if upper else 0 * _SHARES]
        )
        fine, coarse = ends @ _WEIGHTS, ends[:, ::2] @ _WEIGHTS[::2] * 2
        exact = np.abs(fine - coarse) + np.abs(ends[:, 0]) * _WEIGHTS[0] <= 1e-11 * np.abs(fine)
        return (ends[:, -1], fine) if exact.all() else None

    def quantile(self, p: Floats) -> Floats:
        return self._invert("ppf", "icdf", p)

    def upper_quantile(self, q: Floats) -> Floats:
        return self._invert("isf", "iccdf", q)

    def log_density(self, x: Array) -> Array:
        with far_tails():
            return np.nan_to_num(self._source.logpdf(x), nan=-np.inf, neginf=-np.inf, posinf=-np.inf)

    def _invert(self, old: str, new: str, p: Floats) -> Floats:
        with far_tails():
            try:
                found = np.reshape(_method(self._source, old, new)(p), np.shape(p))
            except (ArithmeticError, RuntimeError, ValueError):
                found = np.full(np.shape(p), np.nan)
        # Where SciPy's own inversion gives up, far out in a tail, the table takes over.
        if not np.isfinite(found).all() and (lost := ~np.isfinite(found) & (p > 0) & (p < 1)).any():
            return np.where(lost, super().quantile(p if old == "ppf" else 1 - np.maximum(p, 1e-15)), found)
        return found


class Counts(Discrete):
    """A discrete SciPy distribution. A tail too long to list is known by its first two moments."""

    def __init__(self, source: Any, low: float, high: float, median: float) -> None:
        mean = float(np.squeeze(source.mean()))
        if not math.isfinite(mean):
            raise InputError(f"demand must have a finite mean; got a distribution whose mean is {mean}")
        for reach in 2 ** np.arange(6, int(math.log2(MOST_VALUES)), 2):
            values = np.arange(max(low, median - reach), min(high, median + reach) + 1)
            masses = source.pmf(values)
            open_ends = np.array([values[0] > low, values[-1] < high]) & (masses[[0, -1]] > 1e-40)
            if not open_ends.any() and masses.sum() > 1 - 1e-6:
                break
        else:
            rest = float(np.squeeze(_method(source, "sf", "ccdf")(values[-1])))
            if rest > 1e-6 or masses.sum() < 1 - 2e-6:
                raise InputError(
                    f"a discrete demand must lie within {reach:,} units of its median; "
                    "count in larger units, or use a continuous distribution"
                )
            values, masses = np.append(values, values[-1] + 1), np.append(masses, rest if rest > 1e-14 else 0)
        super().__init__(values, masses)
        self.low, self.high = (low, high) if len(self.atoms) > 1 else (self.low, self.high)
        self._source, self._unlisted = source, (0.0, 0.0)
        if open_ends.any():
            variance = float(np.squeeze(_method(source, "var", "variance")()))
            listed = float(self.masses @ (self.atoms - mean) ** 2)
            self._unlisted = max(mean - self.mean, 0), max(variance - listed, 0) if variance >= 0 else math.inf
            self.mean = mean

    def surplus(self, x: Floats, power: int = 1) -> Floats:
        first, second = self._unlisted
        return super().surplus(x, power) + (first if power == 1 else second + 2 * (self.mean - x) * first)

    def _log_mass(self, x: Array) -> Array:
        with far_tails():
            return np.nan_to_num(self._source.logpmf(x), nan=-np.inf, neginf=-np.inf)

    def reach(self, t: float, start: float, side: int) -> Array:
        return tilt.reach(self._log_mass, t, start, side, self.high if side > 0 else self.low)

    def tilted(self, t: float, x: Floats, side: int) -> Floats:
        # The tilt can move the weight far beyond the table, so list the values afresh.
        steps = (
            np.round(np.clip(np.array([np.min(x), np.max(x)], float), self.low, self.high) - self.atoms[0])
            + self.atoms[0]
        )
        near, start = steps[::side]
        far = self.reach(t, side * max(side * start, side * float(self.quantile(0.5))), side)[-1]
        if math.isinf(far) and t * side > 0:
            return np.full(np.shape(x), np.inf)
        if abs(far - near) > MOST_VALUES:
            if t * side > 0:
                raise SolverError("exponential utility this strong puts its weight on too many values of the demand")
            return super().tilted(t, x, side)
        values = np.arange(min(near, far) - 1, max(near, far) + 2)
        return tilt.tilted_sum(values, self._log_mass(values), t, x, side)
