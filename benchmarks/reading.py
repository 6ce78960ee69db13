"""The whole `fit` command on a long record of frequent readings."""

import datetime
import functools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import Row, race

# The last word on standard output is the peak memory in kB, as Linux counts it.
COMMAND = """
import atexit, re, smallhydro_tables.cli as cli
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
cli.main()
"""


def reading() -> Iterator[Row]:
    peaks_mb = {}

    def fit(path: Path) -> None:
        done = subprocess.run(
            [sys.executable, "-c", COMMAND, "fit", path], capture_output=True, check=True
        )
        peaks_mb[path.stem] = int(done.stdout.split()[-1]) / 1000

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{step}.csv") for step in ("15m", "1d")]
        for path in paths:
            times = pl.datetime_range(
                datetime.date(1991, 1, 1), datetime.date(2021, 1, 1), path.stem, eager=True
            )
            flows_m3s = np.random.default_rng(0).gamma(2, 4, len(times)).round(3)
            pl.DataFrame({"datetime": times, "flow": flows_m3s}).write_csv(
                path, datetime_format="%Y-%m-%d %H:%M"
            )
        seconds = race(*(functools.partial(fit, path) for path in paths), rounds=3)
    yield Row("`fit`, 30 years of 15-minute readings", "a daily record", *seconds, 1 / 3)
    yield Row("its peak memory", "its budget", peaks_mb["15m"], 600, 1, unit="MB")
