"""Build the wheel from the source archive, check what both hold, install it and run it.

The dependencies are this environment's own, so nothing but the build backend is downloaded.
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command} failed:\n{done.stdout}{done.stderr}"
    return done.stdout


def check_contents(archive, wheel):
    tracked = set(output("git", "ls-files", cwd=ROOT).splitlines())
    with tarfile.open(archive) as opened:
        held = {name.partition("/")[2] for name in opened.getnames()} - {"PKG-INFO"}
    assert held <= tracked, f"The source archive holds files that git does not: {held - tracked}"
    assert {"CITATION.cff", "LICENSE", "README.md"} <= held
    with zipfile.ZipFile(wheel) as opened:
        packaged = {name for name in opened.namelist() if ".dist-info/" not in name}
    sources = {name.removeprefix("src/") for name in tracked if name.startswith("src/")}
    assert packaged == sources, f"In only one of the wheel and src/: {packaged ^ sources}"
    assert {"serovax/py.typed", "serovax/study.schema.json"} <= packaged


def check_it_runs(wheel, folder):
    site, elsewhere = folder / "site", folder / "elsewhere"
    output(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, wheel)
    elsewhere.mkdir()
    settings = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(folder / "cache")}
    there = {"cwd": elsewhere, "env": os.environ | settings}
    where = output(sys.executable, "-c", "import serovax; print(serovax.__file__)", **there)
    assert Path(where.strip()).is_relative_to(site), f"Another serovax was imported: {where}"
    result = json.loads(output(site / "bin" / "serovax", "run", "measles", "--json", **there))
    assert result["threshold"]["r0"]["value"] > 1
    assert "<img" in (elsewhere / "measles-results" / "report.html").read_text("utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output(sys.executable, "-m", "build", "--outdir", folder, ROOT)
        (archive,), (wheel,) = folder.glob("*.tar.gz"), folder.glob("*.whl")
        check_contents(archive, wheel)
        check_it_runs(wheel, folder)
        print(f"{wheel.name} holds the whole package, and runs from another folder.")
