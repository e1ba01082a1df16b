import pytest

from builders import command, write_config


@pytest.fixture
def study(tmp_path, monkeypatch, capsys):
    """Run a study of some settings in this process, and return its output and its messages."""
    monkeypatch.chdir(tmp_path)

    def call(name, settings, *arguments, fails=False):
        source = settings if isinstance(settings, str) else write_config(tmp_path, settings).name
        code, out, err = command(capsys, name, source, *arguments, "--workers", 1)
        assert code == int(fails), err
        return out, err

    return call
