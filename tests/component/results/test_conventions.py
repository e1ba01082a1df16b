import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st

import fishbmi
from builders import config
from fishbmi_adapters.grids import anticlockwise


def test_a_results_faces_run_anticlockwise_whichever_way_they_were_given():
    faces = [[0, 3, 2, 1], [1, 4, 2], [2, 5, 4]]
    x, y = [0, 9, 9, 0, 18, 18], [0, 0, 9, 9, 0, 9]
    result = fishbmi.run(config({"grid": {"type": "mesh", "x": x, "y": y, "faces": faces}}))
    written = result["face_nodes"].fillna(-1).values.tolist()
    assert written == [[0, 1, 2, 3], [1, 4, 2, -1], [2, 4, 5, -1]]


@given(st.permutations(range(3)), st.floats(-180, 180))
def test_faces_run_anticlockwise_across_the_date_line_too(order, west):
    east, north = np.array([0, 1.5, 0]), np.array([0.0, 0, 1])
    x = (west + east + 180) % 360 - 180
    face = anticlockwise(x, north, np.array([order]), "EPSG:4326")[0]
    assert shapely.LinearRing(np.c_[east, north][face]).is_ccw


def test_runs_and_studies_have_a_history():
    settings = config(scenarios={"other": {"seed": 1}})
    for result in (fishbmi.run(settings), fishbmi.compare(settings, scenarios=["other"])):
        assert f"fishbmi {fishbmi.__version__}" in result.attrs["history"]
        assert result["time"].attrs["units_metadata"] == "leap_seconds: none"
