"""A known record, written in any mix of layout, unit, language and separator."""
# ruff: noqa: E501  (a language is one row)

import calendar
import datetime
import random

import polars as pl
import pytest

import smallhydro_tables as sht

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")
# Date, year, day, flow, and the months.
LANGUAGES = [
    "Date|Year|Day|Discharge|Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Дата|Год|Число|Расход воды|январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "Дата|Рік|День|Витрата|I II III IV V VI VII VIII IX X XI XII",
    "Tarih|Yıl|Gün|Debi|OCAK ŞUBAT MART NİSAN MAYIS HAZİRAN TEMMUZ AĞUSTOS EYLÜL EKİM KASIM ARALIK",
    "Sana|Yil|Kun|Suv sarfi|yanvar fevral mart aprel may iyun iyul avgust sentabr oktabr noyabr dekabr",
    "Күні|Жыл|Күн|Су шығыны|қаңтар ақпан наурыз сәуір мамыр маусым шілде тамыз қыркүйек қазан қараша желтоқсан",
    "Сана|Сол|Рӯз|Сарфаи об|январ феврал март апрел май июн июл август сентябр октябр ноябр декабр",
    "თარიღი|წელი|დღე|ხარჯი|იანვარი თებერვალი მარტი აპრილი მაისი ივნისი ივლისი აგვისტო სექტემბერი ოქტომბერი ნოემბერი დეკემბერი",
    "Ամսաթիվ|Տարի|Օր|Ջրի ելք|հունվար փետրվար մարտ ապրիլ մայիս հունիս հուլիս օգոստոս սեպտեմբեր հոկտեմբեր նոյեմբեր դեկտեմբեր",
    "Tarix|İl|Gün|Su sərfi|yanvar fevral mart aprel may iyun iyul avqust sentyabr oktyabr noyabr dekabr",
]
UNITS = {
    "m3/s": 1,
    "м³/с": 1,
    "l/s": 1e-3,
    "cfs": 0.3048**3,
    "m³/h": 1 / 3600,
    "ML/d": 1 / 86.4,
    "тыс. м3/сут": 1 / 86.4,
}
YEARS = (2003, 2004, 2005)
DAYS = pl.date_range(datetime.date(2003, 1, 1), datetime.date(2005, 12, 31), eager=True).to_list()


def flow_m3s(day):
    return 2 + day.month + day.day / 40 + day.year % 3 / 7


def on(year, month, day):
    return datetime.date(year, month, day) if day <= calendar.monthrange(year, month)[1] else ""


def by_periods(count):
    return lambda year: [
        on(year, m, 1 + 30 // count * p) for m in range(1, 13) for p in range(count)
    ]


def layouts(words, title):
    """Rows of cells. A date stands for that day's flow."""
    date, year, day, _, months = words.split("|")
    months, numbers = months.split(), range(1, 13)
    water = [10, 11, 12, *range(1, 10)]
    return {
        "list": [[date, title], *([f"{d:%d.%m.%Y}", d] for d in DAYS)],
        "month.year": [[date, title], *([f"{d:%m.%Y}", d] for d in DAYS if d.day == 1)],
        "hours across": [[title], [date, "08:00", "14:00", "20:00"], *([str(d), d, d, d] for d in DAYS[:40])],
        "years down": [[title], [year, *months], *([y, *by_periods(1)(y)] for y in YEARS)],
        "water years": [[title], [year, *(months[m - 1] for m in water)], *([y, *(on(y - (m > 9), m, 1) for m in water)] for y in YEARS)],
        "ten days": [[title], *([y, *by_periods(3)(y)] for y in YEARS)],
        "five days": [[title], [year, *range(1, 73)], *([y, *by_periods(6)(y)] for y in YEARS)],
        "five days listed": [[year, "month", "pentad", title], *([d.year, d.month, d.day // 5 + 1, d] for y in YEARS for d in by_periods(6)(y))],
        "days of the year across": [[title], *([y, *(d for d in DAYS if d.year == y)] for y in YEARS)],
        "years across": [[title], ["", *YEARS], *([name, *(on(y, m, 1) for y in YEARS)] for m, name in enumerate(months, 1))],
        "ten days by years": [[title], ["", "", *YEARS], *([months[m - 1], p + 1, *(on(y, m, 1 + 10 * p) for y in YEARS)] for m in numbers for p in range(3))],
        "days by years": [[title], [day, *YEARS], *([f"{d:%d.%m}", *(on(y, d.month, d.day) for y in YEARS)] for d in DAYS[365:731])],
        "numbered days by years": [[title], [day, *YEARS], *([n, *(on(y, d.month, d.day) for y in YEARS)] for n, d in enumerate(DAYS[365:731], 1))],
        "days down": [[title], [year, day, *(c for name in months for c in (name, "SYM"))], *([y, d, *(c for m in numbers for c in (on(y, m, d), "B" * (m < 3)))] for y in YEARS for d in range(1, 32))],
        "yearbook": [row for y in YEARS for row in [[f"{title}", "", y], [day, *months], *([d, *(on(y, m, d) for m in numbers)] for d in range(1, 32))]],
        "cards": [[title], *(["G7", y, m, c + 1, *(on(y, m, 8 * c + d) for d in range(1, 9))] for y in YEARS for m in numbers for c in range(4))],
    }  # fmt: skip


def written(rng, layout, unit, size):
    words, (separator, mark) = (
        rng.choice(LANGUAGES),
        rng.choice([",.", ";,", ";.", "\t.", "\t,", "|."]),
    )
    title = rng.choice(["{} ({})", "{}, {}", "{} [{}]"]).format(words.split("|")[3], unit)
    rows = layouts(words, title)[layout]

    def text(cell):
        if isinstance(cell, datetime.date):
            cell = f"{flow_m3s(cell) / size:.5f}".replace(".", mark)
        return f'"{cell}"' if separator in str(cell) else str(cell)

    days = sorted({cell for row in rows for cell in row if isinstance(cell, datetime.date)})
    return "\n".join(separator.join(map(text, row)) for row in rows), days


@pytest.mark.parametrize("layout", layouts(LANGUAGES[0], ""))
def test_it_reads_back_the_same_and_a_made_up_unit_is_refused(read, layout):
    rng = random.Random(layout)
    for _ in range(6):
        content, days = written(rng, layout, *rng.choice(list(UNITS.items())))
        values = read(content).values
        assert values["date"].to_list() == days, content[:300]
        assert values["flow_m3s"].to_list() == pytest.approx(list(map(flow_m3s, days)), rel=1e-5)
        word = "".join(rng.choice("bkvz") + rng.choice("aou") for _ in range(3))
        with pytest.raises(sht.InputError, match=word):
            read(written(rng, layout, word, 1)[0])


@pytest.mark.parametrize(("count", "width"), [(8, 7), (11, 6), (16, 5)])
def test_cards_of_fixed_width_whose_values_touch(read, count, width):
    stride, lines = 10 if count == 11 else count, []
    for start in (day for day in DAYS if day.day % stride == 1 and day.day < 31):
        size = count if start.day > 20 else stride
        days = [on(start.year, start.month, start.day + n) for n in range(size)]
        cells = (f"{100 * d.month + d.day:{width}d}" if d else " " * width for d in days)
        cells = (
            cell.replace(" ", "1") if start.month == 6 and cell.strip() else cell for cell in cells
        )
        lines.append(
            f"05AB1 {start.year}{start.month:2d}{start.day // stride + 1:2d}{''.join(cells)}"
        )
    values = read("\n".join(lines)).values
    assert values["date"].to_list() == DAYS
    assert (values["flow_m3s"] % 1000).to_list() == [(100 * d.month + d.day) % 1000 for d in DAYS]


def test_unknown_months_are_not_taken_for_january_on(read):
    rows = "".join(f"{year}{';1,5' * 12}\n" for year in YEARS)
    unknown = "Year;" + ";".join(f"zu{letter}" for letter in "abcdefghijkl") + "\n" + rows
    with pytest.raises(sht.InputError, match=r"zua, zub.*--skip-rows 1"):
        read(unknown)
    assert read(unknown, skip_rows=1).values.height == 36
    for header in ("O;N;D;J;F;M;A;M;J;J;A;S", "Q10;Q11;Q12;Q1;Q2;Q3;Q4;Q5;Q6;Q7;Q8;Q9"):
        assert read(f"Year;{header}\n{rows}").values["date"][0] == datetime.date(2002, 10, 1)
