"""The design calculations against their peers."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

import smallhydro_tables as sht
from benchmarks.timing import Row, race
from smallhydro_tables.outputs.results import save


def energy() -> Iterator[Row]:
    """A Kaplan plant on thirty years of synthetic daily flows, no two of them equal."""
    import pandas as pd
    from HydroGenerate.hydropower_potential import calculate_hp_potential

    dates = pd.date_range("1991-01-01", "2020-12-31", name="dateTime")
    flows_m3s = np.random.default_rng(0).gamma(1.2, 4, len(dates))
    record = sht.FlowRecord(
        pl.DataFrame({"date": dates.date.tolist(), "flow_m3s": flows_m3s}), "day"
    )
    frame = pd.DataFrame({"flow": flows_m3s}, dates)
    designs_m3s = np.linspace(1, 15, 1000)
    results = {}

    def ours() -> None:
        plant = {"turbine": "kaplan", "min_turbine_ratio": 0.1, "generator_efficiency": 0.98}
        results["ours"] = sht.energy_sweep(record, 15, designs_m3s, **plant)[
            "energy_mwh"
        ].to_numpy()

    def one_call(design_m3s: float) -> float:
        plant = calculate_hp_potential(
            frame.copy(),
            head=15,
            hydropower_type="DIVERSION",
            units="SI",
            design_flow=design_m3s,
            turbine_type="Kaplan",
            flow_column="flow",
            annual_caclulation=True,
        )
        return 8.76 * np.mean(plant.power)

    def theirs() -> None:
        results["theirs"] = np.array([one_call(design_m3s) for design_m3s in designs_m3s])

    times = race(ours, theirs, rounds=4)
    difference = np.abs(results["ours"] / results["theirs"] - 1).max()
    yield Row("energy at 1,000 design flows", "HydroGenerate", *times, 50, difference)


def screen() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    ranges = {
        "head_m": (2, 200),
        "width_m": (0.5, 6),
        "depth_m": (0.1, 1.5),
        "velocity_ms": (0.1, 2),
    }
    sections = pl.DataFrame(
        {"name": [f"Section {number}" for number in range(4_000_000)]}
        | {name: rng.uniform(*span, 4_000_000).round(2) for name, span in ranges.items()}
    )
    with tempfile.TemporaryDirectory() as folder:
        one, four, output = (Path(folder, name) for name in ("1.csv", "4.csv", "out.parquet"))
        sections.head(1_000_000).write_csv(one)
        sections.write_csv(four)
        ours, copying, larger = race(
            lambda: save(sht.screen(one), output),
            lambda: duckdb.execute(f"copy (from '{one}') to '{output}'").fetchall(),
            lambda: save(sht.screen(four), output),
            rounds=3,
        )
    yield Row("`screen`, a million sections", "DuckDB copying them", ours, copying, 0.2)
    yield Row("`screen`, four million", "4 × one million", larger, 4 * ours, 0.9)


def basin() -> Iterator[Row]:
    (seconds,) = race(lambda: sht.desander(2, 120, "francis", cross_slope=0.3), rounds=20)
    yield Row("one optimised `desander`", "its budget", seconds, 0.05, 1)
