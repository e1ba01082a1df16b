import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real files and reference cases, beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        reason = "the reference files are not in ../shared"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="module", params=["numpy", "numba"])
def backend(request):
    """Runs a module's tests with the NumPy references, and again with the compiled kernels."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FISHBMI_BACKEND", request.param)
        yield
