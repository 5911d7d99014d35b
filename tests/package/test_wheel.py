"""The wheel holds everything that the package needs away from its checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def test_the_wheel_holds_the_package_and_finds_its_problems(tmp_path):
    (built,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(built) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    files = (file for file in ROOT.glob("ldpath/**/*.*") if "__pycache__" not in file.parts)
    problems = {f"ldpath/_bundled/{file.name}" for file in ROOT.glob("problems/*")}
    assert shipped == {file.relative_to(ROOT).as_posix() for file in files} | problems
    assert {"ldpath/py.typed", "ldpath/problem.schema.json"} <= shipped

    (tmp_path / "site/ldpath/_bundled/only-here.toml").write_text('title = "Not in the checkout"')
    listed = subprocess.check_output(
        [sys.executable, "-m", "ldpath", "examples"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert "jsq-theorem-4" in listed
    assert "Not in the checkout" in listed
