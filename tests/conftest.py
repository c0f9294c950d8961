import matplotlib
import pytest
from hypothesis import settings

import mfdp_widget as mfdp

matplotlib.use("Agg")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=300)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def platelets():
    return mfdp.analyze(mfdp.example("platelets"))
