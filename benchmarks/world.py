"""Every country with its real record: time, memory, and totals beside WHO's estimates.

Usage: python benchmarks/world.py [time|draws|who], or python benchmarks/world.py target [ISO3 ...].
It needs the data pack at ../shared/data.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import tomli_w

import serovax

COVERAGE = Path(__file__).resolve().parents[2] / "shared" / "data" / "coverage"
ROUTINE = str(COVERAGE / "MCV_WUENIC_coverage_estimates_Downloaded8Nov2023.xlsx")
CAMPAIGNS = str(COVERAGE / "SIAs_WHO_Downloaded8Nov2023.xlsx")
RECORDED = {"name": "As recorded", "history": [ROUTINE, CAMPAIGNS]}
TABLES = {
    "r0": str(COVERAGE / "dynamice_r0.csv"),
    "case_fatality": str(COVERAGE / "dynamice_cfrs_new_noage.csv"),
}
STUDY = {
    "disease": "measles",
    "population": {"countries": "all"},
    "projection": {"start": 1980, "years": 121},
    "tables": TABLES,
    "programme": [RECORDED],
}
ROUNDS = {"ages": ["9 months", 5], "coverage": {"low": 0.7, "high": 0.9}, "year": 2027, "every": 4}
RISE = {"target": {"low": 0.9, "high": 0.98}, "by": 2035}
TARGET = STUDY | {
    "infection": {"r0": {"low": 12, "high": 18}},  # where the table has none
    "vaccine": {"efficacy": {"low": 0.9, "high": 0.97}},
    "uncertainty": {"draws": 200},
    "programme": [
        RECORDED | {"name": "Coverage holds"},
        RECORDED | {"name": "Coverage rises", "record": RISE},
        RECORDED | {"name": "Campaigns go on", "campaign": [ROUNDS]},
    ],
}
ALL_COUNTRIES = 236


def measured(label, study, folder, *flags):
    """Run the command, and print its time and the peak of all its processes' memory."""
    Path(folder, "study.toml").write_text(tomli_w.dumps(study), "utf-8")
    command = [sys.executable, "-c", "from serovax.cli.app import main; main()"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    start, before, peak = time.perf_counter(), os.times(), 0
    run = psutil.Popen([*command, "run", "study.toml", *flags], cwd=folder, **quiet)
    while run.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (run, *run.children(True))))
        time.sleep(0.1)
    assert run.returncode == 0
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"{label}: {time.perf_counter() - start:.1f} s, CPU {cpu:.1f} s, {peak / 1e9:.2f} GB")
    return cpu


def target(countries):
    """The whole job; or some countries, and from them an estimate for all."""

    def run(label, study):
        with tempfile.TemporaryDirectory() as folder:
            return measured(label, study, folder, "--workers", "2")

    if not countries:
        run("All countries, 3 programmes, 200 draws", TARGET)
        return
    some = TARGET | {"population": {"countries": countries}}
    whole = run(f"{len(countries)} countries, 3 programmes, 200 draws", some)
    fixed = run("The same with no draws", some | {"uncertainty": {"draws": 0}})
    minutes = (fixed + (whole - fixed) * ALL_COUNTRIES / len(countries)) / 2 / 60
    print(f"Not measured, but scaled up to all countries on two cores: {minutes:.1f} minutes")


def timing():
    with tempfile.TemporaryDirectory() as folder:
        measured("All countries", STUDY, folder, "--workers", "2")
        measured("Again, with nothing changed", STUDY, folder, "--workers", "2")


def draws():
    study = STUDY | {"population": {"countries": ["KEN"]}, "projection": {"years": 40}}
    study["vaccine"] = {"efficacy": {"low": 0.9, "high": 0.97}}
    for count in (100, 400, 1200):
        with tempfile.TemporaryDirectory() as folder:
            keys = study | {"uncertainty": {"draws": count}}
            measured(f"Kenya, {count} draws", keys, folder, "--workers", "2", "--vimc")


def who():
    study = STUDY | {"projection": {"start": 1980, "years": 44}}
    others = [
        {"name": "No campaigns", "history": [ROUTINE]},
        RECORDED | {"name": "5% never reached", "unreached": 0.05},
    ]
    older = TABLES | {"case_fatality": str(COVERAGE / "dynamice_cfr.csv")}
    for keys in (study | {"programme": [RECORDED, *others]}, study | {"tables": older}):
        rows = serovax.run(keys).tables()["regions_yearly"]
        rows = rows.set_index(["region", "programme", "year"]).sort_index()
        rows = rows[["infections", "outcome: measles deaths"]]
        print(Path(keys["tables"]["case_fatality"]).name)
        print(rows.loc["All countries", :, [2000, 2019]].round().to_string())
        print(rows.loc[:, "As recorded", [2000, 2019]].round().to_string())
        print(rows.loc["All countries", "As recorded", 2014:2023].round().to_string())


if __name__ == "__main__":
    parts = {"time": timing, "draws": draws, "who": who}
    if sys.argv[1:2] == ["target"]:
        target(sys.argv[2:])
    else:
        for name in sys.argv[1:] or parts:
            parts[name]()
