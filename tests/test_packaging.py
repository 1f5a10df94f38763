import os
import shutil
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import run

ROOT = Path(__file__).resolve().parents[1]
RUN_THE_DEMO = """
from codecore.pipeline.inputs import demo_inputs
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.workbench import Workbench
from codecore.core.resources import project_file

print(project_file("app.py"))
print(Workbench(demo_inputs()).make(RESULT).flows.sum())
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


def test_the_demo_runs_from_the_wheel_outside_the_checkout(wheel, tmp_path):
    site = tmp_path / "site-packages"
    wheel.extractall(site)
    lend_compiled_code(site)
    app, trips = subprocess.check_output(
        [sys.executable, "-c", RUN_THE_DEMO],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        text=True,
    ).splitlines()
    assert Path(app).is_relative_to(site.resolve())
    assert Path(app).is_file()
    assert float(trips) > 1000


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
