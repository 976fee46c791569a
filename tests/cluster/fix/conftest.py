import pytest

from tests.cluster.fix.floor import Floor


@pytest.fixture
def floor():
    return Floor()
