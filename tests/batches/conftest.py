import os

import pytest


@pytest.fixture
def unsynced(monkeypatch):
    """Spare tests of many runs the wait for the disk."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
