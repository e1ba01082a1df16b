import re
import shutil
from pathlib import Path

import pandas as pd

from builders import command

PAGE = Path(__file__).parents[3] / "docs" / "assessment.md"


def test_the_walk_through_runs_as_written(shared, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "data/network/new_hope_nc.gpkg", "new_hope.gpkg")
    for language, block in re.findall(r"(?s)```(sh|yaml)\n(.*?)```", PAGE.read_text("utf-8")):
        if language == "yaml":
            Path("fishbmi.yaml").write_text(block.replace("2050-", "2027-"))
            continue
        for line in block.splitlines():
            name, *arguments = re.sub(r"(--members|--samples) \d+", r"\1 2", line).split()[1:]
            if name in ("compare", "ensemble", "sensitivity"):
                arguments += ["--workers", 1]
            code, _, err = command(capsys, name, *arguments)
            assert code == 0, err
    assert pd.read_csv("compare-reaches.csv").reach.nunique() == 746
    assert "fantail darter" in Path("compare.html").read_text("utf-8")
