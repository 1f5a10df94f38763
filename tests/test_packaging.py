import os
import shutil
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement

import run

ROOT = Path(__file__).resolve().parents[1]
RUN_THE_DEMO = """
from codecore.pipeline.inputs import demo_inputs
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.workbench import Workbench
from codecore.core.resources import project_file
from codecore.outputs.saved import saved_from, write_study

work = Workbench(demo_inputs())
result = work.make(RESULT)
write_study("demo.codecore", saved_from(work))
print(project_file("app.py"))
print(result.flows.sum())
print(max(zip(result.link_flows, result.study.network.links.index))[1])
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_every_page_and_owns_one_name(wheel):
    names = set(wheel.namelist())
    pages = {f"codecore/bundled/pages/{page.name}" for page in (ROOT / "pages").glob("*.py")}
    assert pages
    assert pages | {"codecore/bundled/.streamlit/config.toml"} <= names
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"codecore"}


def test_the_wheel_depends_on_what_requirements_txt_lists(wheel):
    (name,) = (name for name in wheel.namelist() if name.endswith("/METADATA"))
    declared = message_from_bytes(wheel.read(name)).get_all("Requires-Dist")
    runtime = {Requirement(line) for line in declared if "extra ==" not in line}
    assert runtime == set(map(Requirement, run.requirements(development=False)))


def lend_compiled_code(site):
    """Spare the wheel's copy a compilation. Numba knows its sources by their dates."""
    for compiled in ROOT.glob("codecore/**/__pycache__/*.nb[ic]"):
        source = compiled.parents[1] / f"{compiled.name.partition('.')[0]}.py"
        if (packed := site / source.relative_to(ROOT)).exists():
            shutil.copystat(source, packed)
            (packed.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(compiled, packed.parent / "__pycache__")


def test_the_demo_and_a_scenario_run_from_the_wheel_outside_the_checkout(wheel, tmp_path):
    site = tmp_path / "site-packages"
    wheel.extractall(site)
    lend_compiled_code(site)

    def python(*arguments):
        outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
        return subprocess.check_output([sys.executable, *arguments], text=True, **outside)

    app, trips, busiest = python("-c", RUN_THE_DEMO).splitlines()
    assert Path(app).is_relative_to(site.resolve())
    assert Path(app).is_file()
    assert float(trips) > 1000

    (tmp_path / "changes.csv").write_text(f"action,link_id\nclose,{busiest}\n")
    python(
        "-m", "codecore", "scenario", "--study=demo.codecore", "--changes=changes.csv", "--out=."
    )
    closed = pd.read_csv(tmp_path / "link_changes.csv", index_col="link_id").loc[busiest]
    assert closed["base"] > 100
    assert closed["scenario"] == 0


def test_set_up_installs_again_only_after_a_change_or_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(run, "VENV", tmp_path)
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    installs = []

    def call(command):
        if "pip" in command:
            installs.append(command[command.index("--quiet") + 1 :])
        return int("broken" in command)

    monkeypatch.setattr(subprocess, "call", call)
    for wanted in ({"a"}, {"a"}, {"a", "b"}, {"a"}, {"a>=2"}):
        run.set_up(wanted)
    for _ in range(2):
        with pytest.raises(SystemExit, match="could not be installed"):
            run.set_up({"broken"})
    assert installs == [["a"], ["a", "b"], ["a>=2"], ["broken"], ["broken"]]
