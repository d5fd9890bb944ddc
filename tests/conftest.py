import os

import pytest
from hypothesis import settings

from tools.lab import find_chromium

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=300
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "No Chromium on the PATH. Install it, or set CHROMIUM to its location."
        (pytest.fail if os.environ.get("NSOPT_REQUIRE_BROWSER") else pytest.skip)(reason)
