"""Names that the examples in docstrings use without importing them."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nvlib as nv

matplotlib.use("Agg")


@pytest.fixture(autouse=True, scope="session")
def _example_names(doctest_namespace, tmp_path_factory):
    doctest_namespace.update(nv=nv, np=np, pd=pd, stats=stats, folder=tmp_path_factory.mktemp("examples"))
