"""benchmarks/rivers.py takes any folder, and its predictions see no survey that they should not."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

RIVERS = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/rivers.py"))
SITES = ["007", "7", "NA"]


@pytest.mark.filterwarnings("ignore::fishbmi_adapters.errors.InputWarning")
def test_free_sees_no_held_out_survey_and_ahead_only_earlier_years(tmp_path):
    labels = [SITES, [f"{year}-02-20" for year in range(2001, 2009)], ["Galaxias sp."], ["all"]]
    surveys = pd.MultiIndex.from_product(labels, names=["site", "date", "species", "stage"])
    surveys = surveys.to_frame(index=False)
    surveys["catch"] = np.random.default_rng(0).poisson(np.repeat([2, 40, 900], 8))
    pd.DataFrame({"site": SITES}).to_csv(tmp_path / "sites.csv", index=False)

    def predict(table):
        table.to_csv(tmp_path / "surveys.csv", index=False)
        return RIVERS["predict"](tmp_path, 2006, 2008)

    before, late = predict(surveys), surveys["date"] > "2007"
    changed = surveys.assign(
        catch=surveys["catch"].mask(late, 3000),
        date=surveys["date"].mask(late, surveys["date"].str.replace("-02-", "-11-")),
    )
    after = predict(changed[changed["date"] != "2008-11-20"])
    assert len(before) == 9
    assert before.groupby("site")["free"].mean().tolist() == pytest.approx([2, 40, 900], rel=0.4)
    assert before["free"].tolist() == after["free"].tolist()
    assert (before["ahead"] == after["ahead"]).tolist() == (before["year"] < 2008).tolist()


def test_drivers_of_any_spacing_become_monthly_scores_that_are_0_where_unknown(tmp_path):
    rows = [f"007,{year}-07-01,{year % 3 or ''},x" for year in range(2002, 2008)]
    (tmp_path / "drivers.csv").write_text("\n".join(["site,date,Peak (cfs),note", *rows]))
    months = pd.date_range("2000-01-01", "2011-12-01", freq="MS")
    (scores,) = RIVERS["read_drivers"](tmp_path, SITES, months, 5).values()
    assert (scores.sel(time=slice(None, "2002-06")) == 0).all()
    assert (scores.sel(time=slice("2009", None)) == 0).all()
    assert (scores.sel(time="2002-10") < 0).all() & (scores.sel(time="2003-10") > 0).all()
