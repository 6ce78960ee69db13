"""Small synthetic files in each layout, and the real records where they are available."""
# ruff: noqa: E501  (each sample file is one literal)

import calendar
import datetime

import polars as pl
import pytest

import smallhydro_tables as sht

DAY = datetime.date
CFS = 0.028316846592
FLOWS = [12.5, 950.0, 1234.5]
DATES = [DAY(2001, 5, 12), DAY(2001, 5, 13), DAY(2001, 5, 14)]


def flows(record):
    return record.values["flow_m3s"].to_list()


def test_the_real_records_give_their_known_answers(shared):
    index = pl.read_csv(shared / "gauges/index.csv")
    for known in index.iter_rows(named=True):
        unit = known["units"] if "year" in known["units"] else None
        record = sht.read_flows(shared / "gauges" / known["file"], unit=unit)
        fit = sht.fit_flows(record)
        assert (record.step, record.values.height, fit.n) == (
            known["step"],
            known["values"],
            known["complete_years"],
        )
        found = record.values["flow_m3s"].mean(), fit.mean_m3s, fit.sample_cv, fit.sample_cs
        names = "mean_m3s", "annual_mean_m3s", "annual_cv", "annual_cs"
        assert found == pytest.approx([known[name] for name in names], rel=1e-7)
    assert index.height == 8


@pytest.mark.parametrize(
    "content",
    [
        "date,flow\n2001-05-12,12.5\n2001-05-13,950\n2001-05-14,1234.5\n",
        "2001/5/14,1234.5\r2001/5/13,950\r2001/5/12,12.5",
        'River 12345, 2001\n"Stray quote\n\nDATE;Discharge\n12.05.2001;12,5\n\n13.05.2001;950;;\n14.05.2001;1 234,5\nMean;732\n',
        'Date,Flow\n05/12/2001,12.5\n05/13/2001,950\n05/14/2001,"1,234.5"\n',
        "Datum\tAbfluss\n12 May 2001\t12,5\n13-May-01\t950\nMay 14, 2001\t1.234,5\n",
        "Дата;Уровень, см;Расход, л/с\n12 мая 2001 г.;101;12500\n13.05.2001;105;950 "
        "000\n14.05.2001;99;1234500\n",
        "date flow (m3/s)\n20010512   12,5\n20010513  950\n20010514 1234,5\n",
        "sep=;\nyear;month;day;Q\n2001;5;12;12.5*\n2001;5;13;(950)\n2001;5;14;1234.5\n",
        "date,Q\n,l/s\n37023,12500\n37024,950000\n37025,1234500\n",
        "date,time,q\n2001-05-12,06:00,12\n2001-05-12,18:00,13\n2001-05-13,06:00,950\n2001-05-14,06:00,1234.5\n",
        "# GRDC-No.: 1\n# Unit of measure: m³/s\n# DATA\nYYYY-MM-DD;hh:mm; "
        "Value\n2001-05-11;--:--; -999.000\n2001-05-12;--:--; 12.500\n2001-05-13;--:--; "
        "950.000\n2001-05-14;--:--; 1234.500\n",
        "file,timestamp,2024-01-05T10:00:00\nstation,id,99001\ndataType,units,m3/s\ndata,first,2001-05-12\ndata,last,2001-05-14\n2001-05-12,12.5\n2001-05-13,950,E\n2001-05-14,1234.5\n",
        " "
        "ID,PARAM,Date,Flow,SYM\n01AA,1,2001/05/12,12.5,B\n01AA,1,2001/05/13,950,\n01AA,1,2001/05/14,1234.5,\n01AA,2,2001/05/12,3.1,\n\nDISCLAIMER\n",
        {"About": [["Gauge", 12]], "Data": [["Title"], [], ["Дата", "Витрата"], *zip(DATES, [12.5, "950", "1234,5"], strict=True)]},
    ],
)  # fmt: skip
def test_every_spelling_reads_like_the_clean_file(read, content):
    record = read(content)
    assert record.values["date"].to_list() == DATES
    assert flows(record) == pytest.approx(FLOWS)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8_u", "cp866"]
)
def test_a_unit_in_cyrillic_survives_its_encoding(read, encoding):
    assert flows(read("year;Q, л/с\n2001;1500\n2002;2500\n", encoding)) == [1.5, 2.5]


@pytest.mark.parametrize(
    "content",
    [
        "1,5\n2\n3,25\n",
        "Flow, m3/s\n1.5\n2\n\n3.25\n",
        "1,1.5\n2,2\n3,3.25\n",
        "Gauge 1523\n1.5\n2\n3.25\nMean 2.25\n",
    ],
)
def test_a_bare_column(read, content):
    assert flows(read(content)) == [1.5, 2, 3.25]


def test_years_and_whole_flows_are_not_decimal_commas(read):
    record = read("1990,120\n1991,95\n1992,130\n")
    assert (record.step, flows(record)) == ("year", [120, 95, 130])
    assert read("year;flow\n1 990;1\n1 991;2\n").step == "year"
    assert read("year,flow\n1999/00,1\n2000/01,2\n2001/02,3\n").step == "year"


@pytest.mark.parametrize("periods", [12, 36])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("annual", [False, True])
def test_years_down_and_periods_across(read, periods, header, annual):
    values = list(range(101, 101 + periods))
    rows = [["Год", *range(1, periods + 1), *["Среднее"] * annual]] * header
    rows += [[year, *values, *[100.5 + periods / 2] * annual] for year in (2000, 2001)]
    rows += [[2002, 101, 102]]
    record = read("\n".join(";".join(map(str, row)) for row in rows))
    assert flows(record) == [*values, *values, 101, 102]
    days = [calendar.monthrange(2000, month)[1] for month in range(1, 13)]
    days = days if periods == 12 else [part for month in days for part in (10, 10, month - 20)]
    mean = sum(value * weight for value, weight in zip(values, days, strict=True)) / 366
    assert record.annual_values().row(0) == (2000, pytest.approx(mean))
    assert record.annual_values().height == 2


@pytest.mark.parametrize("delimiter", [";", " ", None])
def test_the_yearbooks_grid(read, delimiter):
    def block(year):
        header = ["Число", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
        days = [
            [
                day,
                *(
                    month + day / 100 if day <= calendar.monthrange(year, month)[1] else ""
                    for month in range(1, 13)
                ),
            ]
            for day in range(1, 32)
        ]
        return [[f"Пост 15283, {year} г."], header, *days, [1, *[99] * 12], ["Средний", *[99] * 12]]

    text = "\n".join((delimiter or "").join(map(str, row)) for row in block(2000) + block(2001))
    record = read(text if delimiter else {"a": block(2000), "b": block(2001)})
    dates = record.values["date"]
    assert len(dates) == 731
    assert flows(record) == pytest.approx((dates.dt.month() + dates.dt.day() / 100).to_list())


def test_a_sheet_for_each_year(read):
    sheets = {str(year): [["Date", "Flow"], ["13.05", year - 2000]] for year in (2001, 2002)}
    assert read(sheets).values.rows() == [(DAY(2001, 5, 13), 1), (DAY(2002, 5, 13), 2)]


@pytest.mark.parametrize("marker", ["-999999", "-999", "Ice", "Eqp", "***", "—", ""])
@pytest.mark.parametrize("comments", [0, 1, 30])
def test_missing_markers_in_a_usgs_file(read, marker, comments):
    head = (
        "# note\n" * comments
        + "agency_cd\tsite_no\tdatetime\t1_00060_00001\t2_00060_00003\t3_00065_00003\n"
    )
    rows = [
        f"USGS\t0123\t2001-05-0{day}\t500\t{flow}\t3\n"
        for day, flow in enumerate([100, marker, 120], 1)
    ]
    record = read(head + "5s\t15s\t20d\t14n\t14n\t14n\n" + "".join(rows))
    assert record.values.height == 2
    assert record.values["flow_m3s"].mean() == pytest.approx(3.11485, abs=1e-5)


def test_peaks_go_by_water_year_and_may_lack_a_month(read):
    rows = "USGS\t1953-00-00\t100\nUSGS\t1953-11-02\t200\nUSGS\t1955-03-00\t300\n"
    annual = read(f"agency_cd\tpeak_dt\tpeak_va\n5s\t10d\t8s\n{rows}").annual_values()
    assert annual["year"].to_list() == [1953, 1954, 1955]
    assert annual["flow_m3s"].to_list() == pytest.approx([100 * CFS, 200 * CFS, 300 * CFS])


def test_camels_is_in_cfs(read):
    record = read("".join(f"01000000 2000 01 0{day}   {day}00.00 A\n" for day in range(1, 5)))
    assert flows(record) == pytest.approx([day * 100 * CFS for day in range(1, 5)])


def test_faulty_rows_are_reported_with_their_lines_and_never_averaged_in(read):
    rows = [
        "05-01,1",
        "05-02,-3",
        "05-03,2",
        "05-03,9",
        "05-04,4",
        "05-04,4",
        "02-30,5",
        "05-06,1O",
        "05-07,нб",
    ]
    record = read("date,flow\n" + "".join(f"2001-{row}\n" for row in rows))
    assert flows(record) == [1, 4, 0]
    notes = " ".join(record.notes)
    for part in (
        "negative flows: line 3",
        "line 4, line 5",
        "do not exist: line 8",
        "not numbers: line 9",
    ):
        assert part in notes


@pytest.mark.parametrize(
    ("content", "message", "option", "expected"),
    [
        ("date,q\n01/02/2001,1\n01/03/2001,2\n", "--day-first", {"day_first": False}, [1, 2]),
        ("date,Q upper,Q lower\n2001-05-01,1,2\n", "--column", {"column": "q LOWER"}, [2]),
        ("2001-05-01,1,2\n2001-05-02,3,4\n", "--column", {"column": 3}, [2, 4]),
        ("date,level\n2001-05-01,1\n", "No column", {"column": "level", "unit": "m3/s"}, [1]),
        ('year,q\n2001,"1,234"\n2002,"2,500"\n', "--decimal", {"decimal": "."}, [1234, 2500]),
        ("year,volume\n2001,315.576\n", "--unit", {"unit": "1e8 m3/year"}, [1000]),
        (
            "date;Сток, млн м3\n2001-04;2,592\n2001-05;2,6784\n",
            "--unit",
            {"unit": "million m3"},
            [1, 1],
        ),
        ("date,flow m3/jornada\n2001-05-01,86400\n", "--unit", {"unit": "m3/day"}, [1]),
        ("date,runoff l/s/km2\n2001-05-01,5\n", "--unit", {"unit": "m3/s"}, [5]),
        (
            {"A": [["year", "q"], [2001, 1]], "B": [["year", "q"], [2001, 2]]},
            "--sheet",
            {"sheet": "B"},
            [2],
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    read, content, message, option, expected
):
    with pytest.raises(sht.InputError, match=message):
        read(content)
    assert flows(read(content, **option)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Year\n1990\n1991\n1992\n", "No column"),
        ("only words\n", "No flows"),
        (b"\x89PNG\x00\x01" * 3 + b"x" * 400, "not a text file"),
        (b"PK\x03\x04 broken", "workbook"),
        ("date,flow\n2001-05-01,12,5\n2001-05-02,13,1\n", "line 2 .* split"),
        ("date,q\n13/01/2001,1\n01/14/2001,2\n", "one way"),
        ("2001" + " 1" * 11 + "\n2002" + " 1" * 12, "line 1 .* spaces"),
        (
            "station,date,q\n" + "".join(f"{'AB'[d % 2]},2001-05-0{d},1\n" for d in range(1, 9)),
            "several gauges",
        ),
        ("a" + ",1" * 3000, "limits are"),
    ],
)
def test_an_unusable_file_gets_a_reason(read, content, message):
    with pytest.raises(sht.InputError, match=rf"record\.dat: .*{message}"):
        read(content)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(2_000_000_000)
    for reader in (sht.read_flows, sht.screen):
        with pytest.raises(sht.InputError, match="larger than the limit"):
            reader(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("content", "step"),
    [
        ("n,flow\n1,1800\n2,1950\n3,2100\n", "undated"),
        ("1;1800\n2;1950\n3;2100\n", "undated"),
        ("Jan 2020,1800\nFeb 2020,1950\nMar 2020,2100\n", "month"),
        ("1 Jan 2020 1800\n3 Jan 2020 1950\n5 Jan 2020 2100\n", "day"),
        ("date,flow\n1953-00-00,1800\n1954-03-02,1950\n1955-11-05,2100\n", "year"),
    ],
)
def test_flows_that_look_like_years_or_decimals(read, content, step):
    record = read(content)
    assert (flows(record), record.step) == ([1800, 1950, 2100], step)
