import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real market files, which cannot be redistributed."""
    folder = os.environ.get("ORDERLAB_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ORDERLAB_TEST_DATA to the folder of real market files")
    return Path(folder)
