"""Measure time and peak memory as n grows, each run in a new process (Linux and macOS).

Usage: python -m tests.benchmarks.scale
"""

import subprocess
import sys

RUN = """
import resource, sys, time
import mcvr
from mcvr.problems import Call
f, n, start = Call(), {n}, time.perf_counter()
{call}
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(f"{{time.perf_counter() - start:.2f}} s, {{peak / 1e6:.0f}} MB")
"""
CALLS = [
    "mcvr.crude(f, n)",
    "mcvr.crude(f, n, workers=2)",
    "mcvr.stratified(f, n, 1000, workers=2)",
    "mcvr.sobol(f, n, workers=2)",
]


def measure(call, n):
    code = RUN.format(call=call, n=n)
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


if __name__ == "__main__":
    print("| Run | n = 1e7 | 1e8 | 1e9 |\n|---|--:|--:|--:|")
    for call in CALLS:
        print(f"| `{call}` | {' | '.join(measure(call, n) for n in (1e7, 1e8, 1e9))} |")
