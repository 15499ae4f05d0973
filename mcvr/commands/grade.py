"""Grade a folder of submitted exercise notebooks.

This runs the students' code with your rights. It writes marks.csv, a feedback page for each
student, and an nbgrader course in which to mark the proofs. Run it again to take in hand marks and
late work: hand marks and comments are always kept, and submissions are never changed.
"""

import argparse
import importlib.util
import math
import sys
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the submissions")
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, help="for the results (default: DIR-graded)"
    )
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=60,
        help="the time allowed for one statement or one check (default: 60)",
    )
    parser.add_argument(
        "--seed", type=int, help="the checker's seed (default: drawn once for each set, and kept)"
    )
    parser.add_argument("--fresh", action="store_true", help="run unchanged notebooks again too")


def run(options: argparse.Namespace) -> int:
    if importlib.util.find_spec("nbgrader") is None:
        raise ValueError("grading needs nbgrader. Install mcvr with its `instructor` extra.")
    if not 0 < options.timeout < math.inf:
        raise ValueError("--timeout must be a positive number of seconds.")
    if options.seed is not None and options.seed < 0:
        raise ValueError("--seed must be 0 or more.")
    from mcvr.grading.classroom import grade  # The other commands start without the checker.

    folder = options.folder.expanduser().resolve()
    output = (options.output or Path(f"{folder}-graded")).expanduser().resolve()
    try:
        for line in grade(folder, output, options.seed, options.timeout, options.fresh):
            # A name must neither steer the terminal nor be more than it can encode.
            line = "".join(letter if letter.isprintable() else " " for letter in line)
            encoding = sys.stdout.encoding or "utf-8"
            print(line.encode(encoding, "replace").decode(encoding), flush=True)
    except KeyboardInterrupt:
        print("\nStopped. Run the same command to carry on.", file=sys.stderr)
        return 130
    return 0
