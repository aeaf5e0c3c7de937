"""Every kind of demand that a user may give, turned into the one kind that the models use."""

import warnings
from typing import Any

import numpy as np

from .. import _checks as check
from ..errors import InputError
from .base import Demand
from .discrete import Discrete, Scenarios
from .from_scipy import from_scipy, is_scipy


def as_distribution(source: Any, name: str = "demand", *, signed: bool = False) -> Demand:
    """One random quantity, from a SciPy distribution, observations or `Scenarios`."""
    if isinstance(source, Demand):
        return source
    if is_scipy(source):
        return from_scipy(source)
    if isinstance(source, Scenarios):
        values, weights = source.values, source.weights
    else:
        values = check.array(name, source, signed=signed)
        weights = np.ones(values.shape[:1])
    if values.ndim == 0 or values.size != len(values):
        raise InputError(
            f"{name} must be a scipy.stats distribution, a 1-D array of observations or Scenarios of one product; "
            f"got shape {values.shape}"
        )
    return Discrete(values.ravel(), weights)


def as_demand(source: Any) -> Demand:
    """The demand for one product, with a warning if much of it is negative."""
    demand = as_distribution(source)
    if demand is not source and demand.low < 0 and demand.quantile(0.01) < 0:
        warnings.warn(
            f"{demand.below(0.0):.1%} of this demand lies below zero, and it is used as given; "
            "truncate it, or choose a distribution of positive values",
            stacklevel=3,
        )
    return demand
