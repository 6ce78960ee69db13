"""Mutation fuzzing, outside CI: `python tests/fuzz.py files 600`, or `site 600` (seconds).

Only the package's own errors may come out. Any other input is saved, to become a small test.
"""

import io
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import polars as pl

import smallhydro_tables as sht
from smallhydro_tables.outputs.report import site_report

ROOT = Path(__file__).parents[1]
MONTHS = "Day;I;II;III;IV;V;VI;VII;VIII;IX;X;XI;XII\n"
FILES = [
    (ROOT / "examples/gauge.csv").read_text()[:900],
    (ROOT / "examples/sections.csv").read_text(),
    (ROOT / "examples/catalog.csv").read_text(),
    "Дата;Расход, л/с\n" + "".join(f"{day}.05.2001;1 2{day},5\n" for day in range(10, 20)),
    "# a\nagency_cd\tsite_no\tpeak_dt\tpeak_va\n5s\t15s\t10d\t8s\n"
    + "".join(f"USGS\t01\t195{n}-00-00\t{n}10\n" for n in range(6)),
    "".join(f"01000000 2000 01 0{day}   {day}00.00 A\n" for day in range(1, 9)),
    f"Year 2000\n{MONTHS}" + "".join(f"{day}{';1,5' * 12}\n" for day in (1, 2, 29, 30, 31)),
    "year,month,day,time,Q\n2001,5,1,06:00,2\n2001,5,2,06:00,3\n2001,5,3,06:00,9\n",
    "flow\n1.5\n0\n2\n7\n3\n",
    'date,flow\n"May 3, 2001","1,234.5"\n5/13/01 6:00 PM,2\n2001-06,4\n',
    *(
        path.read_text("latin-1")[:1500]
        for path in sorted((ROOT / "tests/data/inputs").iterdir())
        if path.suffix != ".xlsx"
    ),
]
SITES = [
    (ROOT / "smallhydro_tables/outputs/report/starter.toml").read_text(encoding="utf-8"),
    (ROOT / "examples/site.toml")
    .read_text()
    .replace("gauge.csv", str(ROOT / "examples/gauge.csv")),
]
VALUES = re.split(
    r"\s+",
    """0 -1 1e-8 9e8 1e308 1e-320 nan inf 0.5 2 3.5 40 999 1999 true "" "x" [] [[0,0],[0,0]]
    [[0,1],[9,1e4]] [[[0]]] [1,"a"] [[1,2],[3]] {a=1} [{a=1}] 2001-01-01 ² ٣ ２００１ 1,234
    "kaplan" "paper" 1.234,5 -999 — нб""",
)
MARKS = [
    *',;\t|"\n\r\0 #=-/.:([{*$^',
    "\ufeff",
    "\u00a0",
    "\\",
    "date",
    "year",
    "head",
    "H",
    "Q",
    "name",
    "m3/s",
    "cfs",
]


def mutated(text, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, lines = rng.randrange(len(text) + 1), text.split("\n")
        line = rng.randrange(len(lines))
        match rng.randrange(7):
            case 0 | 1 | 2 if found := list(re.finditer(r'"[^"\n]*"|[\d.]+', text)):
                token = rng.choice(found)
                text = text[: token.start()] + rng.choice(VALUES) + text[token.end() :]
            case 3:
                text = text[:at] + rng.choice(MARKS) + text[at + rng.randrange(3) :]
            case 4:
                lines[line] = lines[line].removeprefix("# ") if lines[line].startswith("# ") else ""
                text = "\n".join(lines)
            case 5:
                text = "\n".join([*lines[:line], rng.choice(lines), *lines[line:]])
            case _:
                text = text[:at] if rng.random() < 0.3 else text.replace(*rng.sample(",;\t .", 2))
    return text


def file_bytes(rng):
    text = mutated(rng.choice(FILES), rng)
    if rng.random() < 0.9:
        return text.encode(rng.choice(["utf-8"] * 5 + ["utf-16", "cp1251"]), errors="replace")
    stream = io.BytesIO()
    cells = pl.DataFrame({"a": text.split("\n")}).select(pl.first().str.splitn(",", 8)).unnest("a")
    cells.write_excel(stream, include_header=False) if rng.random() < 0.7 else cells.write_parquet(
        stream
    )
    data = bytearray(stream.getvalue())
    if rng.random() < 0.5:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def report(path):
    site = sht.design_site(path)
    return site_report.as_json(site), site_report.as_html(site)


TARGETS = {
    "files": (
        file_bytes,
        [sht.fit_flows, sht.screen, lambda path: sht.select_units(9, 1, catalog=path)],
    ),
    "site": (lambda rng: mutated(rng.choice(SITES), rng).encode(), [report]),
}


def fuzz(target, seconds):
    make, uses = TARGETS[target]
    rng, outcomes, folder = random.Random(), Counter(), Path(tempfile.mkdtemp(prefix="fuzz-"))
    stop = time.monotonic() + seconds
    while time.monotonic() < stop:
        (folder / "input").write_bytes(data := make(rng))
        for use in uses:
            try:
                use(folder / "input")
                outcomes["accepted"] += 1
            except sht.SmallHydroError:
                outcomes["refused"] += 1
            except (Exception, pl.exceptions.PanicException) as error:
                frame = [
                    f
                    for f in traceback.extract_tb(error.__traceback__)
                    if "smallhydro" in f.filename
                ][-1]
                finding = f"{Path(frame.filename).stem}-{frame.lineno}-{type(error).__name__}"
                outcomes[finding] += 1
                if outcomes[finding] == 1:
                    (folder / finding).write_bytes(data)
                    print(f"{folder / finding}: {error!s:.150}", flush=True)
    print(dict(outcomes))
    return len(outcomes.keys() - {"accepted", "refused"})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(fuzz(sys.argv[1], float(sys.argv[2])))
