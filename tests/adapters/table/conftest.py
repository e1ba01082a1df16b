import pytest

from fishbmi_adapters import open_dataset


@pytest.fixture
def opened(tmp_path):
    def opened(text, name="table.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return open_dataset(tmp_path / name, **options)

    return opened
