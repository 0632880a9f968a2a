"""Measuring time and memory, here or in a fresh process. It needs only the standard library."""

import importlib
import json
import math
import os
import platform
import re
import resource
import subprocess
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path
from types import SimpleNamespace

ENOUGH_SECONDS = 1.0


def least_times(jobs, rounds=7):
    """Each job in turn, round after round, so that all meet the same load on the machine."""
    times = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            for _ in range(1 if times[name] > 0.1 else 10):
                start = time.process_time()
                job()
                times[name] = min(times[name], time.process_time() - start)
    return times


def _system_says(file, key):
    path = Path("/proc", file)
    found = path.exists() and re.search(rf"^{key}\s*:\s*(.+)$", path.read_text(), re.MULTILINE)
    return found[1] if found else None


def peak_megabytes():
    """Of this process. On Linux, `ru_maxrss` would start from its parent's."""
    if peak := _system_says("self/status", "VmHWM"):
        return int(peak.split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def hardware():
    processor = _system_says("cpuinfo", "model name") or platform.machine()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {system}"


def print_table(header, rows):
    for row in chain([header, ["---"] * len(header)], rows):
        print(f"| {' | '.join(row)} |", flush=True)
    print(f"\nOn {hardware()}.")


def duration(seconds):
    return f"{seconds:.1f} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def command(*arguments, **variables):
    """Run `serovax` in an empty folder. Gives the seconds by the clock, and its standard error."""
    line = [Path(sys.executable).with_name("serovax"), *arguments]
    with tempfile.TemporaryDirectory() as folder:
        start, env = time.perf_counter(), os.environ | variables
        done = subprocess.run(line, cwd=folder, env=env, check=True, capture_output=True, text=True)
        return time.perf_counter() - start, done.stderr


def apart(function, keywords, python=sys.executable, least_runs=2):
    """Measure the job that `module.function(**keywords)` makes, in a process of its own.

    Gives the `seconds` of processor time of its fastest run, the process's peak `megabytes`, and
    what each run returned (`answers`). A dictionary among the keywords arrives as a namespace.
    """
    request = json.dumps([function, list(keywords.items()), least_runs])
    done = subprocess.run(
        [python, __file__], input=request, stdout=subprocess.PIPE, text=True, check=True
    )
    return SimpleNamespace(**json.loads(done.stdout.splitlines()[-1]))


def _measure(function, keywords, least_runs):
    module, name = function.rsplit(".", 1)
    job, times, answers = getattr(importlib.import_module(module), name)(**dict(keywords)), [], []
    # With more than one run, the first may be compiling.
    while len(times) < least_runs or sum(times[least_runs > 1 :]) < ENOUGH_SECONDS:
        start = time.process_time()
        answers.append(float(job()))
        times.append(time.process_time() - start)
    return {"seconds": min(times), "megabytes": peak_megabytes(), "answers": answers}


if __name__ == "__main__":
    print(json.dumps(_measure(*json.load(sys.stdin, object_hook=lambda d: SimpleNamespace(**d)))))
