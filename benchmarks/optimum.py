"""The search for a site's best design, on a synthetic river."""

import contextlib
import datetime
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import smallhydro_tables as sht
from benchmarks.timing import Row, race

HEAD_M, LENGTH_M = 117.3, 800


def site_on(years: int, folder: str) -> dict[str, Any]:
    """Daily flows with a summer flood, in a file."""
    first, last = datetime.date(1700, 1, 1), datetime.date(1699 + years, 12, 31)
    dates = pl.date_range(first, last, eager=True)
    season = 1 - 0.6 * np.cos(2 * np.pi * dates.dt.ordinal_day().to_numpy() / 365)
    flows_m3s = season * np.random.default_rng(0).gamma(2, 1.5, len(dates))
    path = Path(folder, f"{years}.csv")
    pl.DataFrame({"date": dates, "flow_m3s": flows_m3s.round(4)}).write_csv(path)
    return {
        "head_m": HEAD_M,
        "flow": {"file": path},
        "penstock": {"length_m": LENGTH_M},
        "finance": {"tariff_usd_per_kwh": 0.07},
    }


def hypers_evaluation(flows_m3s: Any, folder: str) -> Callable[[], object]:
    """Energy and NPV of two equal Francis units, by the package hyper-ford."""
    # Importing its parameters writes them to the working folder.
    with contextlib.chdir(folder):
        from hyperford.simulate.sim_energy_functions import Sim_energy
        from hyperford.utils.globalpars_JSON import global_parameters as given
    # Its evaluation takes one value fewer than its parameters hold.
    given["case_specific"].pop("MFD")
    given["case_specific"] |= {"hg": HEAD_M, "L": LENGTH_M}
    francis = {2: (given["mf"], given["nf"], given["eff_francis"])}
    return lambda: Sim_energy(flows_m3s, 2, 2, np.array([1.4, 2, 2]), given, francis)


def optimum() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        usual, long = site_on(40, folder), site_on(400, folder)
        record, designs_m3s = sht.read_flows(usual["flow"]["file"]), np.linspace(0.2, 15, 1000)
        candidates = sht.optimise_site(usual).candidates.height
        ours, sweep, longer, theirs = race(
            lambda: sht.optimise_site(usual),
            lambda: sht.energy_sweep(record, HEAD_M, designs_m3s, turbine="francis"),
            lambda: sht.optimise_site(long),
            hypers_evaluation(record.values["flow_m3s"].to_numpy(), folder),
            rounds=4,
        )
    yield Row("`optimise_site`, 40 years of days", "`energy_sweep`, 1,000 flows", ours, sweep, 0.05)
    yield Row("the same", "its budget", ours, 3, 1)
    yield Row("the same, 400 years", "10 × 40 years", longer, 10 * ours, 1)
    each_ms = 1000 * ours / candidates
    work = f"the same, for each of {candidates:,} candidates"
    yield Row(work, "one evaluation by HYPER", each_ms, 1000 * theirs, None, unit="ms")
