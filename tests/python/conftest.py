import os
import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.append(str(Path(__file__).parents[1] / "support"))


@pytest.fixture
def random():
    return np.random.default_rng(1)


def pytest_sessionfinish(session):
    """With CI=true nothing here may be skipped, since nothing needs special hardware."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") == "true" and reporter.stats.get("skipped"):
        reporter.write_line("\nWith CI=true, a skipped test is a failure.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
