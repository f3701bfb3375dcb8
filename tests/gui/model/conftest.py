import pytest
from gui.fakes import ModelUser


@pytest.fixture
def user():
    return ModelUser()
