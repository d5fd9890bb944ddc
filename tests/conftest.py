import os

import pytest
from hypothesis import settings
from xdist.scheduler import LoadFileScheduling

from tools.lab import find_chromium

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=300
)
settings.load_profile("seeded")


class Scheduling(LoadFileScheduling):
    """A worker keeps the chapters that it has run, so one gets all the tests that need them."""

    def _split_scope(self, nodeid):
        runs = "tests/chapters/", "tests/test_course.py", "tests/browser/test_slides.py"
        return "chapters" if nodeid.startswith(runs) else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    config.option.loadscopereorder = False  # the browser's few long tests must not come last
    return Scheduling(config, log)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        reason = "No Chromium on the PATH. Install it, or set CHROMIUM to its location."
        (pytest.fail if os.environ.get("NSOPT_REQUIRE_BROWSER") else pytest.skip)(reason)
