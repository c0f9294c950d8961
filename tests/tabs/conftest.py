import numpy as np
import pandas as pd
import pytest

import mfdp_widget as mfdp


@pytest.fixture(scope="package")
def results():
    return mfdp.example("platelets")


@pytest.fixture
def small():
    """Few enough rows for brute force. The id "b" repeats, and "g" has no p-value."""
    return pd.DataFrame(
        {
            "gene": ["a", "b", "c", "b", "D", "e", "f", "g", "h", "i"],
            "logFC": [2, -3, 1, 0.5, -1, np.nan, 0.1, 0.2, -0.3, 1.5],
            "pvalue": [1e-4, 0.002, 0.01, 0.4, 0.03, 0.08, 0.6, np.nan, 0.97, 0.75],
        }
    )
