"""The package as users get it."""

import os
import subprocess
import sys
import zipfile

import deed
from tests.systems import ROOT


def test_every_public_name_loads():
    assert all(getattr(deed, name) for name in deed.__all__)
    assert not hasattr(deed, "optimise")


def test_the_wheel_runs_its_example_outside_the_checkout_and_compiles_once(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/deed/py.typed").exists()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["PYTHONPATH"] = str(tmp_path / "site")

    def call(*arguments):
        command = [sys.executable, "-m", "deed", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True)

    call("example", "day")
    assert call("run", "day.yaml").stderr.count("happens once") == 1
    assert (tmp_path / "reports/day/report.html").stat().st_size > 1e6
    assert "Compiling" not in call("solve", "day.yaml", "--max-emission", "310000").stderr
