"""Load files: the loads, how long each lasts, and in which unit."""

from datetime import datetime, timedelta
from fractions import Fraction

import pytest
from saved_files import refusal, warning

from binenc import Demand
from binenc.formats.tables import load_rows, read_load

LOADS = ["140.5", 95, 40]


@pytest.fixture
def read(tmp_path):
    def read(text, column=None):
        (tmp_path / "load.csv").write_text(text, encoding="utf-8")
        return read_load(tmp_path / "load.csv", column)

    return read


def series(header, row, minutes, count=80, skip=()):
    """Loads of 1000, 1001, ... from just before the end of a month. `row` is a format for strftime."""
    times = (datetime(2024, 1, 30) + timedelta(minutes=minutes * i) for i in range(count))
    return header + "".join(f"{time:{row}}".format(1000 + i) + "\n" for i, time in enumerate(times) if i not in skip)


@pytest.mark.parametrize(
    ("text", "durations", "unit", "load_unit"),
    [
        ("140.5\n95\n40\n", None, "periods", ""),
        ("load\n140,5\n95\n40\n", None, "periods", ""),
        ("Hourly demand\n\nkW\n140.5\n95\n40\n", None, "hours", "kW"),
        ("hour,load (MW)\n1,140.5\n2,95\n3,40\n", None, "hours", "MW"),
        ("hour,load\n,MW\n1,140.5\n2,95\n3,40\nTotal,275.5\n", None, "hours", "MW"),
        ("hour,energy (MWh)\n1,140.5\n2,95\n3,40\n", None, "hours", "MW"),
        ("day,peak,price,temperature\n1,140.5,30,5\n2,95,28,7\n3,40,20,9\n", None, "days", ""),
        ("date,load\n2025-01-01,140.5\n2025-02-01,95\n2025-03-01,40\n", None, "months", ""),
        ("time,load\n23:00,140.5\n00:00,95\n01:00,40\n", None, "hours", ""),
        ("load,duration\n140.5,6\n95,12\n40,6\n", [6, 12, 6], "periods", ""),
        ("Load (MW);Hours\n140,5;6\n95;12\n40;6\n", [6, 12, 6], "hours", "MW"),
        ("season,days,load\nwinter,90,140.5\nspring,185,95\nsummer,90,40\n", [90, 185, 90], "days", ""),
        ("MW,% of time\n140.5,25\n95,50\n40,25\n", [0.25, 0.5, 0.25], "periods", "MW"),
        ("start,end,load\n06:00,12:00,140.5\n12:00,22:00,95\n22:00,06:00,40\n", [6, 10, 8], "hours", ""),
        ("from (h),to (h),load\n0,6,140.5\n6,18,95\n18,24,40\n", [6, 12, 6], "hours", ""),
        ("t,load\n2025-03-30T01:00+01:00,140.5\n2025-03-30T03:00+02:00,95\n2025-03-30T02:00Z,40", None, "hours", ""),
    ],
)  # fmt: skip
def test_meaning(read, text, durations, unit, load_unit):
    with warning(None):
        assert read(text) == Demand(LOADS, durations, unit=unit, load_unit=load_unit)


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,load\n", "%Y-%m-%d %H:%M:%S,{}"),
        ("", "%Y-%m-%dT%H:%M:%SZ,{}"),
        ("Zeit;Last\n", "%d.%m.%Y %H:%M;{},00"),
        ("Datum;Uhrzeit;Last\n", "%d.%m.%Y;%H:%M;{}"),
        ("Timestamp,Demand\n", '%m/%d/%Y %I:%M %p,"{:,}.0"'),
        ("time load\n", "%d-%b-%y %H:%M {}"),
        ("time\tload\n", "%H:%M\t{}"),
        ("Year,Month,Day,Hour,Minute,Load\n", "%Y,%m,%d,%H,%M,{}"),
    ],
)
def test_time_stamps_give_the_step(read, header, row, minutes):
    with warning(None):
        found = read(series(header, row, minutes))
    assert found == Demand(range(1000, 1080), [Fraction(minutes, 60)] * 80, unit="hours")


@pytest.mark.parametrize("periods", [24, 288])
def test_periods_share_their_day(read, periods):
    days = ["1,30", "1,31", "2,1"]
    rows = [f"2020,{day},{period + 1},7,8\n" for day in days for period in range(periods)]
    text = "Year,Month,Day,Period,1,2\n" + "".join(rows)
    assert "('1', '2'). Choose with --load-column \"1\"" in refusal(read, text)
    assert read(text, "2") == Demand([8] * len(rows), [Fraction(24, periods)] * len(rows), unit="hours")


def test_a_row_for_each_day(read):
    rows = [
        ["date", *(f"HE{hour}" for hour in range(1, 25))],
        ["2025-01-01", *range(24)],
        ["2025-01-02", *range(24, 48)],
    ]
    found = read("".join(",".join(map(str, row)) + "\n" for row in rows))
    assert (sorted(found.values), set(found.durations), found.unit) == (list(range(48)), {1}, "hours")


def test_a_bare_year_of_loads_is_hours(read):
    assert read("100\n" * 8760).unit == "hours"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (series("time,load\n", "%F %R,{}", 60, skip=[7]), "1 gaps"),
        ("week,peak load (%)\n1,86.2\n2,90\n", "shares of a peak"),
        ("day,load (MWh)\n1,86.2\n2,90\n", "holds energy"),
        ("load,span\n140,2000\n95,4000\n", "head it 'duration'"),
        ("hour;load\n1;1.530\n2;1.439\n", "may mark thousands"),
    ],
)
def test_guesses_are_announced(read, text, words):
    with warning(words):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\n", "no column of numbers"),
        ("140,5\n95,25\n", "one number or two"),
        ("100,110,120,130\n", "in one row"),
        ("time,North MW,South MW\n00:00,1,2\n01:00,1,2\n", "'North MW', 'South MW'"),
        ("hour,load\n1,100\n2,\n3,120\n", "row 3, column 2: the cell is empty"),
        ("hour,load\n1,100\n2,110\n3,n/a\n", "row 4, column 2: 'n/a' is not a number"),
        ("load\n1O0\n110\n100\n", "row 2, column 1: '1O0' is not a number"),
        ("hour,load\n1,100 MW\n2,120 MW\n", "'100 MW' is not a number"),
        ("hour,load\n1,1,530\n2,1,439\n", "'530' has no heading"),
        ('hour,load\n1,"1,530"\n2,980\n', "decimals or thousands"),
        ("hour;load\n1;1.530\n2;980\n", "may mark thousands"),
        ("load,duration\n140,-1\n", "row 2, column 2: the duration is negative"),
        ("load,hours exceeded\n140,2000\n95,6000\n", "cumulative"),
        ("load,hours\n140,2000\n95,6000\n40,8760\n", "cumulative"),
        ("time (h),load\n0,100\n6,150\n18,120\n22,80\n", "when each load starts, or how long it lasts"),
        ("time,load\n00:00,100\n06:00,150\n18:00,120\n", "equal steps"),
        (series("time,load\n", "%F %R,{}", 15, skip=range(41, 80, 2)), "equal steps"),
        (series("date,load\n", "%F,{}", 60), "the same time to 24 rows"),
        ("date,load\n2025-02-30,1\n2025-02-31,2\n", "do not exist"),
    ],
)
def test_refused(read, text, message):
    assert message in refusal(read, text)


def test_the_column_is_chosen_by_heading_or_number(read):
    text = "hour,North (MW),South (MW)\n1,7,8\n2,9,10\n"
    assert [read(text, column).values for column in ("south (mw)", "South", "3")] == [(8, 10)] * 3
    assert "Did you mean 'South (MW)'?" in refusal(read, text, "Suoth (MW)")


def test_limit(read, monkeypatch):
    assert "limit of 2,000 columns" in refusal(read, "1.5," * 2001)
    monkeypatch.setattr(load_rows, "MAX_LEVELS", 10)
    assert "limit of 10 lines" in refusal(read, "100\n" * 11)
