import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.availability import missing

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of public networks and design problems, which are not part of the project."""
    folder = os.environ.get("PIPESIZER_TEST_DATA")
    if not folder:
        missing("PIPESIZER_TEST_DATA does not name the folder of public models")
    return Path(folder)
