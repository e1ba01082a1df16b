import pytest


@pytest.fixture
def both(monkeypatch):
    """Call a function under each back end, and return NumPy's answer and then numba's."""

    def call(function):
        answers = []
        for backend in ("numpy", "numba"):
            monkeypatch.setenv("FISHBMI_BACKEND", backend)
            answers.append(function())
        return answers

    return call
