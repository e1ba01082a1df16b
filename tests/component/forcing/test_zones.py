"""A run that is dated by the local clock of a table whose header gives a zone."""

import pytest

import fishbmi
from fishbmi_adapters import InputError, InputWarning


def config(tmp_path, zone, start):
    hours = (f"2024-07-0{1 + hour // 24} {hour % 24}:00,14\n" for hour in range(48))
    (tmp_path / "logger.csv").write_text(f"time ({zone}),temperature\n{''.join(hours)}")
    (tmp_path / "reaches.csv").write_text("id,to,length,width\n1,,100,5\n")
    (tmp_path / "config.yaml").write_text(
        f"time: {{start: {start}, end: 2024-07-03, step: 1 day}}\n"
        "domain: {path: reaches.csv}\n"
        "forcing: [{adapter: file, path: logger.csv}]\n"
        "model: {kind: logistic}\n"
        "species: {trout: {capacity: 300, habitat: {curves: {temperature: "
        "{x: [0, 14, 25], y: [0, 1, 0]}}}}}\n"
    )
    return tmp_path / "config.yaml"


@pytest.mark.parametrize("zone", ["MST", "UTC+10"])
def test_the_nearest_record_holds_for_the_hours_of_the_zone(tmp_path, zone):
    with pytest.warns(InputWarning, match="converted to UTC"):
        fishbmi.run(config(tmp_path, zone, "2024-07-01"))
    with pytest.raises(InputError, match="covers"):
        fishbmi.run(config(tmp_path, zone, "2024-06-30"))
