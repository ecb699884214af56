import gc
import os

import pytest

from tests.suites import is_thorough

# The tests' processes already fill the cores, and BLAS's threads would spin against each other.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

gc.set_threshold(50_000)  # Python's own setting spends a twentieth of the tests' time on collecting


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses among the marks
def pytest_collection_modifyitems(items):
    for test in filter(is_thorough, items):
        test.add_marker("thorough")


@pytest.fixture(scope="session", autouse=True)
def fair_workers():
    """Workers that give way to the live page would be starved by the other tests' processes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("components.compute.jobs._NICENESS", 0)
        yield


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """No test sees the user's settings, or writes among their uploads."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("METAPOP_")]:
            patch.delenv(name)
        patch.setenv("METAPOP_UPLOADS", str(tmp_path_factory.mktemp("uploads")))
        yield
