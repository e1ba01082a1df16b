"""A study that breaks while it writes leaves the earlier one whole."""

import errno

import pytest

from fishbmi.studies import files
from made_results import study as make_study

KINDS = ["compare", "ensemble", "barriers", "sensitivity", "calibration"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_no_file_is_replaced_unless_the_last_is_written(tmp_path, monkeypatch, kind, fault):
    make_study(tmp_path, kind)
    earlier = [path for path in tmp_path.glob(f"{kind}*") if path.is_file()]
    for path in earlier:
        path.write_text("earlier")
    tables, append_rows = [path for path in earlier if path.suffix == ".csv"], files.append_rows

    def fail_at_the_last(*arguments):
        append_rows(*arguments)
        tables.pop()
        if not tables:
            raise fault

    monkeypatch.setattr(files, "append_rows", fail_at_the_last)
    make_study(tmp_path, kind, code=1 if isinstance(fault, OSError) else 130)
    left = {path: path.read_bytes() for path in tmp_path.glob(f"{kind}*") if path.is_file()}
    assert left == dict.fromkeys(earlier, b"earlier")
