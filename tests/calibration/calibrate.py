"""Measure how often each 95% interval covers, and write the tables of docs/calibration.md."""

import argparse
import hashlib
import inspect
import json
import os
import platform
import runpy
import sys
import time
import warnings
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import scipy

import mcvr
from mcvr.reliability import SLOW_TAIL

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs" / "calibration.md"
CACHE = HERE.parents[1] / "build" / "calibration"
MARKER = "<!-- The rest of this page is written by tests/calibration/calibrate.py. -->"
ROWS = runpy.run_path(str(HERE / "rows.py"))["ROWS"]

RUNS = 2000
LOWEST, HIGHEST = 0.925, 0.975  # coverage
ALARM, QUIET = 0.90, 0.05  # rates of warning


@dataclass(frozen=True)
class Tally:
    """Of `runs` runs, how many covered, warned, blamed an infinite variance, or missed unwarned."""

    runs: int
    covered: int
    warned: int
    infinite: int
    silent: int
    seconds: float

    def verdict(self, hard):
        covers = LOWEST <= self.covered / self.runs <= HIGHEST
        if covers and (hard or self.warned / self.runs < QUIET):
            return "covers"
        return "warns" if hard and self.warned / self.runs >= ALARM else "**miss**"


def estimates(row, n, runs, seed=0):
    """Run the row. Its stream depends on its name, so adding a row changes no other."""
    rng = np.random.default_rng([seed, zlib.crc32(row.name.encode())])
    with warnings.catch_warnings(action="ignore", category=mcvr.ReliabilityWarning):
        return [row.estimator(n, rng=rng) for _ in range(runs)]


def measure(row, n, runs, seed=0):
    start = time.process_time()
    results = estimates(row, n, runs, seed)
    lows, highs = np.transpose([result.ci() for result in results])
    covered = (lows <= row.exact) & (row.exact <= highs)
    warned = np.array([bool(result.doubts) for result in results])
    infinite = [SLOW_TAIL in result.doubts for result in results]
    counts = [int(np.sum(flags)) for flags in (covered, warned, infinite, ~covered & ~warned)]
    return Tally(runs, *counts, time.process_time() - start)


def fingerprint(row, n, runs, seed):
    """Hash what a tally depends on: its settings, its first results and the code that they ran."""
    files = set()
    sys.setprofile(lambda frame, *_: files.add(Path(frame.f_code.co_filename)))
    try:
        first = [(run.value, run.stderr) for run in estimates(row, n, 2, seed)]
    finally:
        sys.setprofile(None)
    package = Path(mcvr.__file__).parent
    code = [file.read_bytes() for file in sorted(files) if package in file.parents]
    settings = [row.name, row.exact, n, runs, seed, np.__version__, scipy.__version__]
    return hashlib.sha256(
        repr([settings, first, code, inspect.getsource(measure)]).encode()
    ).hexdigest()


def cached(row, n, runs, seed=0, cache=CACHE):
    file = cache / f"{fingerprint(row, n, runs, seed)}.json"
    if not file.exists():
        cache.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(asdict(measure(row, n, runs, seed))))
    return Tally(**json.loads(file.read_text()))


def line(row, n, tally):
    size = f"{n:,}" + (f" ({row.full:,})" if n < row.full else "")
    counts = tally.covered, tally.warned, tally.infinite, tally.silent
    rates = [f"{100 * count / tally.runs:.2f}" for count in counts]
    return f"| {' | '.join([row.problem, row.method, size, *rates, tally.verdict(row.hard)])} |"


def tables(results, command):
    """Return the generated part of the page, from a list of (row, n, tally)."""
    verdicts = [tally.verdict(row.hard) for row, _, tally in results]
    minutes = sum(tally.seconds for *_, tally in results) / 60
    lines = [
        f"`{command}` ran each row {results[0][2].runs:,} times. That took {minutes:.0f} CPU "
        f"minutes on a {os.cpu_count()}-core {platform.machine()} {platform.system()} machine, "
        f"with Python {platform.python_version()}, NumPy {np.__version__} and SciPy "
        f"{scipy.__version__}.",
        "",
        f"Rows: {len(results)}. Covering: {verdicts.count('covers')}. Warning instead: "
        f"{verdicts.count('warns')}. Misses: {verdicts.count('**miss**')}.",
    ]
    for title, hard in [("Healthy rows", False), ("Hard rows", True)]:
        lines += [
            f"\n### {title}\n",
            "| Problem | Method | n (full size) | Covers, % | Warns, % | Says infinite, % "
            "| Misses unwarned, % | Verdict |",
            "|---|---|--:|--:|--:|--:|--:|---|",
            *(line(*result) for result in results if result[0].hard == hard),
        ]
    return "\n".join(lines) + "\n"


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=RUNS, help="runs of each row")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--full", action="store_true", help="use full sizes, which takes hours")
    parser.add_argument("--only", default="", help="print just the rows whose names hold this")
    options = parser.parse_args(arguments)
    rows = [row for row in ROWS if options.only.lower() in row.name.lower()]
    if not rows:
        parser.error(f"no row's name holds {options.only!r}; the names are in rows.py")
    if options.runs < 1 or options.seed < 0:
        parser.error("--runs must be at least 1, and --seed at least 0")
    results = []
    for row in rows:
        n = row.size(options.full)
        results.append((row, n, cached(row, n, options.runs, options.seed)))
        print(line(*results[-1]), flush=True)
    if not options.only and options.runs >= RUNS:
        command = " ".join(["python tests/calibration/calibrate.py", *arguments])
        prose = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
        PAGE.write_text(f"{prose}{MARKER}\n\n{tables(results, command)}", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
