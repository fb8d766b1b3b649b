import pytest

import fenchel


@pytest.fixture(scope="session")
def table():
    """CO2 on both sides of the dome, coarse enough to build in a moment."""
    return fenchel.tabulate("CO2", T=(240, 400), p=(1e6, 2e7), tol=1e-4, backend="cpu")
