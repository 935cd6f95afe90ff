import signal

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def heed_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and the calls that tests interrupt would go on."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
