import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """No test sees the user's settings, or writes among their uploads."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("METAPOP_")]:
            patch.delenv(name)
        patch.setenv("METAPOP_UPLOADS", str(tmp_path_factory.mktemp("uploads")))
        yield
