import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def installed():
    """Where tools/hosts has put each program."""
    return Path(os.environ["FENCHEL_HOSTS"])
