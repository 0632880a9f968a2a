"""2,000 bootstrap draws of Bulgaria's piecewise fit, through proportionate mixing to critical
coverage, beside the same study with no draws. Each is a whole `serovax threshold` process.

Usage: python benchmarks/threshold.py DATA_FOLDER
"""

import sys
import tempfile
from pathlib import Path

import tomli_w
from timing import command


def seconds(data, draws):
    survey = str(Path(data).resolve() / "serosurveys" / "HAV-BUL.dat")
    study = {
        "disease": {"name": "hepatitis A", "maternal": "0 days"},
        "population": {"life_expectancy": 70},
        "infection": {"serosurvey": survey, "ages": [0, 5, 15, 30]},
        "uncertainty": {"draws": draws},
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "study.toml").write_text(tomli_w.dumps(study))
        return command("threshold", path)[0]


if __name__ == "__main__":
    none, many = (min(seconds(sys.argv[1], draws) for _ in range(3)) for draws in (0, 2000))
    print(f"No draws: {none:.1f} s. 2,000 draws: {many:.1f} s, {many / none:.1f} times as long.")
