import os

import pytest


def missing(reason):
    """Skip a test that lacks a service, a browser or data; in CI that is a failure."""
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
