"""The manual's code blocks run, its links lead somewhere, and its reference is current."""

import json
import re
import runpy
import shlex
import shutil
import sys
import types
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest

import fishbmi
from builders import TROUT, command, config, write_config
from fishbmi.basics.document import parse_yaml
from fishbmi.config import load_config
from fishbmi.habitat.species import METHODS
from fishbmi.population.registry import MODELS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SCHEMA = json.loads((ROOT / "fishbmi/config/schema.json").read_text("utf-8"))
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
RUN_ELSEWHERE = ("performance.md",)  # its commands are benchmarks
NEEDS_A_HOST = ("from pymt", "from telapy", "Coupler(host")


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8"))
    return [(language, text) for language, text in found if language in languages]


def pages_with(*languages):
    pages = [page for page in PAGES if page.parent.name != "guides"]  # test_guides.py follows those
    return [pytest.param(page, id=page.name) for page in pages if blocks(page, *languages)]


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """Stand-ins for the files that the manual supposes a user to have."""
    monkeypatch.chdir(tmp_path)
    random, sites = np.random.default_rng(1), 60
    width, air = random.uniform(1, 20, sites), random.uniform(35, 85, sites)
    tables = {
        "survey": {"XWIDTH": width, "ELEVATION": random.uniform(0, 900, sites)},
        "seine": {"salinity": width, "WT": air / 4, "bed": random.integers(3, 7, sites)},
        "pairs": {"date": pd.date_range("2020-01-01", periods=sites), "Air (F)": air},
        "fish": {"site": ["Mill Run", *map("s{}".format, range(1, sites))], "width": width},
    }
    tables["survey"]["creek chub"] = random.poisson(6 / width)
    tables["seine"]["flounder"] = random.poisson(width)
    tables["pairs"]["water_C"] = air / 3 + random.normal(size=sites)
    tables["fish"] |= {"slope": random.uniform(0.5, 4, sites), "reach length": 150}
    for name, mean in [("Salvelinus fontinalis", 90 / width), ("Catostomus commersoni", width)]:
        tables["fish"][name] = 1 + random.poisson(mean)
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(f"{name}.csv", index=False)
    shutil.copy(ROOT / "examples/trout-reach/flow.nc", "results.slf")  # formats go by content
    write_config(tmp_path, config())


@pytest.mark.parametrize("page", pages_with("sh", "console", "python"))
def test_commands_and_python_run(page, users_files, capsys):
    for language, text in blocks(page, "sh", "console", "python"):
        if language == "python":
            code = compile(text, page.name, "exec")
            if not any(mark in text for mark in NEEDS_A_HOST):
                model = fishbmi.FishBmi()
                model.initialize("config.yaml")
                exec(code, {"fishbmi": fishbmi, "model": model, "__name__": "manual"})
            continue
        for line in text.replace("\\\n", "").splitlines() if page.name not in RUN_ELSEWHERE else ():
            if line.startswith("fishbmi "):
                status, _, message = command(capsys, *shlex.split(line, comments=True)[1:])
                assert status == 0, (line, message)


def in_a_config(fragment):
    """Put a piece of a config where its keys belong."""
    whole = config({"path": "river.csv"})
    if isinstance(fragment, list):
        return whole | {"forcing": fragment}
    key = next(iter(fragment))
    if key in SCHEMA["properties"]:
        return whole | fragment
    if key in ("food", "contaminant"):
        whole = parse_yaml((ROOT / "examples/bell-run/config.yaml").read_text("utf-8"), "").data
        return whole | {"model": whole["model"] | {"food": {"benthos": 9}} | fragment}
    if key in ("grid", "barriers", "variables"):
        return whole | {"domain": fragment if key == "grid" else whole["domain"] | fragment}
    if key == "habitat":
        return whole | {"species": {"trout": TROUT | fragment}}
    return whole | {"species": fragment}


@pytest.mark.parametrize("page", pages_with("yaml"))
def test_configs_load_and_fit_the_schema(page):
    for _, text in blocks(page, "yaml"):
        for part in text.split("---\n"):
            fragment = parse_yaml(part, page.name).data
            whole = in_a_config(fragment)
            if page.name == "habitat.md":  # its species have no life history
                whole["model"] = {"kind": "habitat"}
            load_config(whole)
            VALIDATOR.validate(whole)


def test_the_complete_config_runs():
    text = blocks(ROOT / "docs/config.md", "yaml")[0][1]
    assert fishbmi.run(parse_yaml(text, "config.md").data, "warmer").total_abundance[-1] > 0


def test_the_new_model_of_the_architecture_page_runs(monkeypatch):
    module = types.ModuleType("always_full")
    monkeypatch.setitem(sys.modules, "always_full", module)
    exec(blocks(ROOT / "docs/architecture.md", "python")[0][1], vars(module))
    monkeypatch.setitem(MODELS, "always_full", "always_full:AlwaysFull")
    species = {"trout": {"habitat": TROUT["habitat"], "capacity": 100}}
    result = fishbmi.run(config(model={"kind": "always_full"}) | {"species": species})
    np.testing.assert_allclose(result.density, 50)


def test_the_new_habitat_method_of_the_architecture_page_runs(monkeypatch):
    names = {"__name__": "deeper_than"}
    exec(blocks(ROOT / "docs/architecture.md", "python")[1][1], names)
    monkeypatch.setitem(METHODS, "deeper_than", names["DeeperThan"])
    reaches = {"type": "network", "id": [1, 2], "downstream_id": [None, 1], "length": [90, 90]}
    water = {"adapter": "constant", "values": {"width": 5, "depth": [0.5, 0.2]}}
    species = {"trout": {"habitat": {"deeper_than": 0.3}}}
    settings = config({"grid": reaches}, model={"kind": "habitat"})
    result = fishbmi.run(settings | {"forcing": [water], "species": species})
    assert result.suitability[-1, 0].values.tolist() == [1, 0]


def test_the_schema_is_one():
    VALIDATOR.check_schema(SCHEMA)


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("examples/*/config.yaml")), ids=lambda p: p.parent.name
)
def test_examples_fit_the_schema(path):
    data = parse_yaml(path.read_text("utf-8"), path.name).data
    VALIDATOR.validate(data)
    with pytest.raises(jsonschema.ValidationError):
        VALIDATOR.validate(data | {"time": data["time"] | {"stpe": "1 day"}})


def test_the_reference_and_the_schema_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/make_reference.py"))["contents"]().items():
        assert path.read_text("utf-8") == text, "run: python docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
