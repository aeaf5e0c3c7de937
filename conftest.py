"""Names that the examples in docstrings use without importing them."""

import matplotlib
import numpy as np
import pytest
from scipy import stats

import nvlib as nv

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    doctest_namespace.update(nv=nv, np=np, stats=stats)
