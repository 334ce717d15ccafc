import pytest

from tests.deployment.services import MissingProgramError, services
from tests.support.availability import missing


@pytest.fixture(scope="module")
def postgres_and_redis():
    try:
        with services() as pair:
            yield pair
    except MissingProgramError as error:
        missing(str(error))
