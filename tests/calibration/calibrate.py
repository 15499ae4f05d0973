"""Measure how often each 95% interval covers, and write the tables of docs/calibration.md."""

import argparse
import ast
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
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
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


def estimates(row, runs, seed=0):
    """Run the row. Its stream depends on its name, so adding a row changes no other."""
    rng = np.random.default_rng([seed, zlib.crc32(row.name.encode())])
    with warnings.catch_warnings(action="ignore", category=mcvr.ReliabilityWarning):
        return [row.estimator(row.n, rng=rng) for _ in range(runs)]


def measure(row, runs, seed=0):
    start = time.process_time()
    results = estimates(row, runs, seed)
    lows, highs = np.transpose([result.ci() for result in results])
    covered = (lows <= row.exact) & (row.exact <= highs)
    warned = np.array([bool(result.doubts) for result in results])
    infinite = [SLOW_TAIL in result.doubts for result in results]
    counts = [int(np.sum(flags)) for flags in (covered, warned, infinite, ~covered & ~warned)]
    return Tally(runs, *counts, time.process_time() - start)


def fingerprint(row, runs, seed):
    """Hash what a tally depends on: its settings, its first results and the code that they ran."""
    files = set()
    sys.setprofile(lambda frame, *_: files.add(Path(frame.f_code.co_filename)))
    try:
        first = [(run.value, run.stderr) for run in estimates(row, 2, seed)]
    finally:
        sys.setprofile(None)
    package = Path(mcvr.__file__).parent
    code = [
        ast.dump(ast.parse(file.read_bytes())) for file in sorted(files) if package in file.parents
    ]
    settings = [row.name, row.exact, runs, seed, np.__version__, scipy.__version__]
    return hashlib.sha256(
        repr([settings, first, code, inspect.getsource(measure)]).encode()
    ).hexdigest()


def cached(row, runs, seed=0, cache=CACHE):
    file = cache / f"{fingerprint(row, runs, seed)}.json"
    if not file.exists():
        cache.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(asdict(measure(row, runs, seed))))
    return Tally(**json.loads(file.read_text()))


def line(row, tally):
    size = f"{row.n:,} | {tally.runs:,}"
    counts = tally.covered, tally.warned, tally.infinite, tally.silent
    rates = [f"{100 * count / tally.runs:.2f}" for count in counts]
    return f"| {' | '.join([row.problem, row.method, size, *rates, tally.verdict(row.hard)])} |"


def tables(results, command):
    """Return the generated part of the page, from a list of (row, tally)."""
    verdicts = [tally.verdict(row.hard) for row, tally in results]
    minutes = sum(tally.seconds for _, tally in results) / 60
    lines = [
        f"`{command}` took {minutes:.0f} CPU "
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
            "| Problem | Method | n | Runs | Covers, % | Warns, % | Says infinite, % "
            "| Misses unwarned, % | Verdict |",
            "|---|---|--:|--:|--:|--:|--:|--:|---|",
            *(line(*result) for result in results if result[0].hard == hard),
        ]
    return "\n".join(lines) + "\n"


def tally_of(index, runs, seed):
    """Rows hold lambdas, which cannot be pickled, so a worker is sent the row's position."""
    row = ROWS[index]
    tally = cached(row, runs or row.runs, seed)
    print(line(row, tally), flush=True)
    return tally


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, help="runs of each row, for a quick look")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="print just the rows whose names hold this")
    options = parser.parse_args(arguments)
    chosen = [i for i, row in enumerate(ROWS) if options.only.lower() in row.name.lower()]
    if not chosen:
        parser.error(f"no row's name holds {options.only!r}; the names are in rows.py")
    if (options.runs is not None and options.runs < 1) or options.seed < 0:
        parser.error("--runs must be at least 1, and --seed at least 0")
    chosen.sort(key=lambda i: ROWS[i].n)  # so that the likeliest misses show first
    with ProcessPoolExecutor() as pool:
        work = partial(tally_of, runs=options.runs, seed=options.seed)
        tallies = dict(zip(chosen, pool.map(work, chosen), strict=True))
    if not options.only and options.runs is None:
        results = [(row, tallies[i]) for i, row in enumerate(ROWS)]
        command = " ".join(["python tests/calibration/calibrate.py", *arguments])
        prose = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
        PAGE.write_text(f"{prose}{MARKER}\n\n{tables(results, command)}", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
