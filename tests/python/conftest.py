import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.append(str(Path(__file__).parents[1] / "support"))


@pytest.fixture
def random():
    return np.random.default_rng(1)
