"""However a table is saved, it reads back as the table that the test wrote."""

import bz2
import gc
import gzip
import io
import lzma
import pickle
import re
import tracemalloc
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from reading import advice, report, settled

from tslib.data.readers import ReadError, read_table
from tslib.data.readers._1_open import unpacking
from tslib.data.readers._5_grid import intervals

pytestmark = pytest.mark.filterwarnings("ignore::tslib.data.readers.ReadWarning")

TIMES = pd.date_range("2025-10-13 23:30", periods=4, freq="15min", name="time")
TABLE = pd.DataFrame(
    {"007": [61.5, np.nan, 1234.25, 8.0], "Süd": [50.0, 51.0, 52.5, 53.0]}, TIMES
).rename_axis(columns="link")


def long_form(table, heading):
    rows = table.melt(ignore_index=False, value_name=heading)
    return rows.sort_index(kind="stable").reset_index()


LONG = long_form(TABLE, "seconds")
CLEAN = LONG.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = CLEAN.splitlines(keepends=True)


def series(times, values=None, heading="flow"):
    values = values or range(1, len(times) + 1)
    return f"time,{heading}\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return buffer.getvalue()


def workbook(**sheets):
    with pd.ExcelWriter(buffer := io.BytesIO()) as writer:
        for name, rows in sheets.items():
            rows.to_excel(writer, sheet_name=name, index=False)
    return buffer.getvalue()


def split(date, clock):
    rows = LONG.assign(Date=LONG["time"].dt.strftime(date), time=LONG["time"].dt.strftime(clock))
    return rows.to_csv(index=False)


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": LONG.to_csv(index=False, sep="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308", 1),
    "padded by a logger": CLEAN + "\0" * 9 + "\x1a",
    "semicolons": LONG.to_csv(index=False, sep=";", decimal=","),
    "sep line": "sep=;\n" + LONG.to_csv(index=False, sep=";"),
    "quoted decimal commas": LONG.to_csv(index=False, decimal=","),
    "bars": LONG.to_csv(index=False, sep="|"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", " "),
    "aligned": CLEAN.replace(",\n", ",NA\n").replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "space before quotes": LONG.to_csv(index=False, quoting=1).replace(",", ", "),
    "thousands commas": CLEAN.replace("1234.25", '"1,234.25"'),
    "thousands points": LONG.to_csv(index=False, sep=";", decimal=",").replace("1234", "1.234"),
    "thousands spaces": CLEAN.replace("1234", "1\u202f234"),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "full-width digits": CLEAN.replace("61.5", "６１.５"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "titles": "Traffic report\nFrom:,2025-10-13\nSite,all\n\n" + CLEAN,
    "units row": HEADER + ",,s\n" + "".join(ROWS),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "footer": CLEAN + "Total,,1510.25\nMade on 2025-11-01\n",
    "trailing commas": HEADER + "".join(ROWS).replace("\n", ",\n"),
    "trimmed rows": CLEAN.replace(",\n", "\n"),
    "header case": " TIME , Link  ID,Seconds\n" + "".join(ROWS),
    "unfamiliar headings": "Wann,Zählstelle,Wert\n" + "".join(ROWS),
    "row numbers": LONG.to_csv(),
    "row numbers called id": LONG.rename(columns={"link": "where"}).to_csv(index_label="id"),
    "R row names": LONG.set_axis(range(1, 9)).to_csv(index_label=False),
    "NA": LONG.to_csv(index=False, na_rep="NA"),
    "dash": LONG.to_csv(index=False, na_rep="-"),
    "protected zeros": CLEAN.replace("007", '="007"'),
    "unsorted": HEADER + "".join(reversed(ROWS)),
    "pasted twice": CLEAN + CLEAN,
    "date and time": split("%d.%m.%Y", "%H:%M"),
    "midnight and time": split("%Y-%m-%dT00:00:00", "%I:%M %p"),
    "date and hhmm": split("%Y%m%d", "%H%M"),
    "serial date and time": split("%d", "%H:%M")
    .replace(",13\n", ",45943\n")
    .replace(",14\n", ",45944\n"),
    "intervals": split("%Y-%m-%d", "%H:%M-%H:59"),
    "merged dates": re.sub(
        r"(?<!61.5)(?<!1234.25),2025-10-1.\n", ",\n", split("%Y-%m-%d", "%H:%M")
    ),
    "signs and exponents": CLEAN.replace("8.0", "+8.").replace("61.5", ".615e2"),
    "travel time called time": "timestamp,link,time\n" + "".join(ROWS),
    "24:00": CLEAN.replace("2025-10-14 00:00", "2025-10-13 24:00"),
    "unix time": LONG.assign(time=LONG["time"].dt.as_unit("s").astype("int64")).to_csv(index=False),
    "wide": TABLE.to_csv(),
    "wide without a time heading": TABLE.rename_axis(None).to_csv(),
    "wide with remarks": TABLE.assign(remark="checked", hour=TIMES.hour).to_csv(),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode(), 5),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(data=CLEAN, TMC_Identification="tmc\n1"),
    "excel": workbook(notes=pd.DataFrame({"About": ["a road"]}), data=LONG),
    "excel date and time": workbook(
        data=LONG.assign(date=LONG["time"].dt.normalize(), time=LONG["time"].dt.time)
    ),
    "parquet": LONG.to_parquet(),
    "times across the top": TABLE.T.to_csv(),
    "times across the top, in excel": workbook(data=TABLE.T.reset_index()),
    "gzip in a zip": zipped(data=gzip.compress(CLEAN.encode())),
    "parquet with a list in it": LONG.assign(shape=[[1.0, 2.0]] * 8).to_parquet(),
    "wide parquet": TABLE.to_parquet(),
}
SPELLINGS = [
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%d.%m.%y %H.%M",
    "%Y/%m/%d %H:%M:%S.000",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M+02:00",
    "%Y%m%d%H%M",
    "%Y%m%dT%H%M%S",
    "%d-%b-%y %H:%M",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%B %d, %Y %I:%M %p",
]
SAVED |= {spelling: LONG.to_csv(index=False, date_format=spelling) for spelling in SPELLINGS}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_table(save, way):
    assert_frame_equal(read_table(save(SAVED[way])), TABLE)


def test_a_clean_file_has_nothing_to_report(save):
    assert report(save(CLEAN))[1] == ""


@st.composite
def tables(draw):
    names = st.text('0123456789ABé ,;"', min_size=1, max_size=6).map(lambda s: " ".join(s.split()))
    links = sorted(
        draw(st.sets(names.filter(lambda s: re.search(r"\w", s)), min_size=1, max_size=4))
    )
    start = pd.Timestamp("2024-02-27") + pd.Timedelta(minutes=draw(st.integers(0, 10**6)))
    step = draw(st.sampled_from(["30s", "5min", "20min", "1h"]))
    times = pd.date_range(start, periods=draw(st.integers(2, 12)), freq=step)
    value = st.integers(0, 10**7).map(lambda n: n / 100) | st.just(np.nan)
    table = pd.DataFrame([[draw(value) for _ in links] for _ in times], times, links)
    table.iloc[0, 0] = 1.25
    return table.rename_axis(index="time", columns="link")


@given(
    table=tables(),
    long=st.booleans(),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    absent=st.sampled_from(["", "NA", "-"]),
    dayfirst=st.booleans(),
    files=st.integers(1, 2),
    seed=st.integers(0, 99),
)
def test_round_trip(
    tmp_path_factory, table, long, marks, encoding, line_end, absent, dayfirst, files, seed
):
    rows = long_form(table, "value") if long else table.reset_index()
    rows = pd.concat([rows, rows.head(2)]).sample(frac=1, random_state=seed)
    folder = tmp_path_factory.mktemp("round_trip")
    for part in range(files):
        text = rows[part::files].to_csv(
            index=False,
            sep=marks[0],
            decimal=marks[1],
            na_rep=absent,
            lineterminator=line_end,
            date_format=("%d/%m" if dayfirst else "%m/%d") + "/%Y %H:%M:%S",
        )
        (folder / f"{part}.csv").write_bytes(text.encode(encoding))
    # Random numbers are no road's, so a wide file must be told that they are all links.
    assert_frame_equal(read_table(folder, dayfirst=dayfirst, value=None if long else "*"), table)


@given(
    way=st.sampled_from(list(SAVED)),
    at=st.floats(0, 1),
    cut=st.integers(0, 30),
    junk=st.binary(max_size=3),
)
def test_a_damaged_file_is_read_or_refused_in_one_line(tmp_path_factory, way, at, cut, junk):
    data = SAVED[way].encode() if isinstance(SAVED[way], str) else SAVED[way]
    at, path = int(at * len(data)), tmp_path_factory.mktemp("damaged") / "export.csv"
    path.write_bytes(data[:at] + junk + data[at + cut :])
    try:
        assert read_table(path).index.freq is not None
    except ReadError as error:
        assert "\n" not in str(error)


EARLY = ["01/02/2025 08:00", "01/02/2025 08:05"]
TWO = TIMES[:2]
AMBIGUOUS = {
    "day or month": (
        series(EARLY),
        "'01/02/2025' could have the day or",
        {"dayfirst": True},
        [1, 2],
    ),
    "year first": (
        series(["25-10-13 23:00", "25-10-14 00:00"]),
        "seems to have the year first",
        {"time_format": "%y-%m-%d %H:%M"},
        [1, 2],
    ),
    "two values": (
        f"time,link,a,b\n{TWO[0]},x,1,3\n{TWO[1]},x,2,4\n",
        "any of 'a', 'b'",
        {"value": "b"},
        [3, 4],
    ),
    "two quantities": (
        f"time,Avg Speed,TotalFlow\n{TWO[0]},1,3\n{TWO[1]},2,4\n",
        "different quantities",
        {"value": "TotalFlow"},
        [3, 4],
    ),
    "two links": (
        f"time,link,site,flow\n{TWO[0]},x,y,1\n{TWO[1]},x,y,2\n",
        "any of 'link', 'site'",
        {"link": "site"},
        [1, 2],
    ),
    "two times": (
        f"made,seen,flow\n{TIMES[3]},{TWO[0]},1\n{TIMES[2]},{TWO[1]},2\n",
        "any of 'made', 'seen'",
        {"time": "made"},
        [2, 1],
    ),
    "decimal mark": (
        f"time;flow\n{TWO[0]};1.250\n{TWO[1]};2.500\n",
        "'1.250' could set off decimals or thousands",
        {"decimal": ","},
        [1250, 2500],
    ),
    "two sheets": (workbook(a=LONG, b=LONG[:4]), "'a', 'b'", {"sheet": "b"}, [61.5, np.nan]),
    "uneven times": (
        series([f"2025-10-13 08:{clock}" for clock in ("00:07", "01:50", "04:00", "05:31")]),
        "not evenly spaced",
        {"step": "5min"},
        [2, 4],
    ),
    "mistyped year": (
        series([*TWO, "2205-10-14 00:00"]),
        r"2205-10-14 00:00:00 \(export.csv, row 4\) is 65,743 days after",
        {"end": "2025-10-13 23:45:00"},
        [1, 2],
    ),
    "mistyped early year": (
        series(["0225-10-14 00:00", *TWO]),
        r"row 2\) is [\d,]+ days before",
        {"start": "2025-10-13 23:30:00"},
        [2, 3],
    ),
} | {
    f"conflict, {choice}": (
        series([*TWO, TWO[0]]),
        "rows 2 and 4 give 'flow' both 1 and 3",
        {"duplicates": choice},
        [kept, 2],
    )
    for choice, kept in {"first": 1, "last": 3, "mean": 2}.items()
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_an_ambiguous_file_names_the_cause_and_the_option_that_settles_it(save, case):
    content, cause, option, expected = AMBIGUOUS[case]
    with pytest.raises(ReadError, match=f"export.csv.*{cause}|{cause}") as refusal:
        read_table(save(content))
    assert option in advice(refusal.value)
    np.testing.assert_array_equal(read_table(save(content), **option).iloc[:, 0], expected)
    for other in advice(refusal.value):
        assert len(read_table(save(content), **other))


REFUSED = {
    "it is empty": "\n\n",
    "no rows beneath": HEADER,
    "no column holds dates": "a,b\nx,1\ny,2\n",
    "no column holds numbers": series(TWO, ["fast", "slow"]),
    "no value is a usable number": series(TWO, ["NA", "NA"]),
    "row 2 has more cells": CLEAN.replace("61.5", "61,5"),
    "row 3 opens a quotation mark": CLEAN.replace("Süd", '"Süd', 1),
    "row 6 starts a table with other columns": TABLE.to_csv() + TABLE.iloc[:, ::-1].to_csv(),
    "row 2 has 'week 42, Monday'": series(["week 42, Monday", "week 42, Friday"])
    .replace("week", '"week')
    .replace("day,", 'day",'),
    "'13/10/2025' has the day first but '10/14/2025'": series(["13/10/2025", "10/14/2025"]),
    "runs from 1 to 180": "Date,Time,A\n2025-10-13,1,5\n2025-10-13,180,6\n",
    "an HDF5 file": b"\x89HDF\r\n\x1a\n" + bytes(100),
    "a Python pickle": pickle.dumps([1.5]),
    "an SQLite database": b"SQLite format 3" + bytes(100),
    "several columns are called 'A'": TABLE.set_axis(["A", "A"], axis="columns").to_csv(),
    "every row has the same time": series(TIMES[:1]),
    "row 3) has no UTC offset": series([f"{TWO[0]}Z", TWO[1]]),
    "damaged or incomplete": gzip.compress(CLEAN.encode())[:-12],
    "archive of 'a.csv', 'b.csv'": zipped(a=CLEAN, b=CLEAN),
    "an .xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "a web page": "<!DOCTYPE html><p>Please sign in",
    "not delimited text": bytes(range(256)),
    "Station Raw": "10/01/2025 00:00:21,400001" + ",1,.01,60" * 8,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(save, cause):
    with pytest.raises(ReadError, match=re.escape(cause)):
        read_table(save(REFUSED[cause]))


@pytest.mark.parametrize(
    "option",
    [
        {"value": "nope"},
        {"step": "5"},
        {"step": "soon"},
        {"start": "01/02/2025"},
        {"start": "2030"},
        {"timezone": "Mars/Olympus"},
        {"encoding": "klingon"},
        {"encoding": "ascii"},
        {"decimal": ";"},
        {"duplicates": "sum"},
        {"aggregate": "median"},
        {"aggregate": "sum"},
        {"first_time": "2025-01-01"},
        {"min_observed": 101},
        {"min_observed": 50},
        {"only": "nowhere"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(save, option):
    with pytest.raises(ReadError, match=f"{next(iter(option))}="):
        read_table(save(CLEAN), **option)


def test_a_table_of_empty_cells_is_refused(save):
    empty = pd.DataFrame({"time": pd.to_datetime([None, None]), "A": np.nan})
    with pytest.raises(ReadError, match="no value is a usable number"):
        read_table(save(empty.to_parquet()), time="time")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ReadError, match=r"gone\.csv: no such file"):
        read_table(tmp_path / "gone.csv")


def test_what_is_left_out_is_counted_and_placed(save):
    times = pd.date_range("2025-10-13", periods=60, freq="5min")
    text = series(times, [65, 0, -1, "NA", "n/v", 255, *[64] * 54], "speed")
    text += "2025-10-13 01:02,9\n2025-13-45 00:00,9\nTotal,9\n2025-10-13 00:00,65\n2025-10-1"
    table, notes = report(save("Report\n" + text), missing=255)
    np.testing.assert_array_equal(table["speed"], [65, *[np.nan] * 5, *[64] * 54])
    for line in [
        "title rows were left out: 1",
        "of zero became missing: 1 (first in export.csv, row 4",
        "negative values became missing: 1 (first in export.csv, row 5",
        "marked as missing: 2 (first in export.csv, row 6: 'NA')",
        "not numbers became missing: 1 (first in export.csv, row 7: 'n/v')",
        "step= keeps them: 1 (first at 2025-10-13 01:02:00 (export.csv, row 63",
        "impossible time were left out: 1 (first in export.csv, row 64",
        "without a time were left out: 1 (first in export.csv, row 65: 'Total')",
        "counted once: 1 (first in export.csv, row 66",
        "cut short",
    ]:
        assert line in notes


@pytest.mark.parametrize("heading", ["volume", "Memphis", "Speedway"])
def test_a_zero_that_is_not_a_speed_stays(save, heading):
    assert read_table(save(series(TWO, [0, 3], heading)))[heading].tolist() == [0, 3]


def test_assumptions_are_reported(save):
    table, notes = report(save(series(TWO, [987, '"1,234"'], "Süd").encode("cp1252")))
    assert table["Süd"].tolist() == [987, 1234]
    assert "decimal=" in notes and "encoding=" in notes
    assert list(read_table(save(series(TWO, None, "Юг").encode("cp1251")), encoding="cp1251")) == [
        "Юг"
    ]


def test_link_names_stay_as_written(save):
    names = ["007", "1.50", "1E5", "7", "NA"]
    text = HEADER + "".join(f"{time},{name},1\n" for time in TWO for name in names)
    assert list(read_table(save(text))) == names
    assert list(read_table(save(series(TWO, None, "1201044123")))) == ["1201044123"]
    assert list(read_table(save(HEADER + f"{TWO[0]},12.0,1\n{TWO[1]},,2\n{TWO[1]},12.0,3\n"))) == [
        "12"
    ]


def test_excel_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row in ["time", "link", "flow"], [TWO[0], 7, 1], [TWO[1], 7, 2]:
        book.active.append(row)
    book.active["B2"].number_format = book.active["B3"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    assert list(read_table(tmp_path / "book.xlsx")) == ["007"]


def test_columns_without_a_header_go_by_number(save):
    assert_frame_equal(read_table(save("".join(ROWS)), time="1", link="2", value="3"), TABLE)


def test_a_column_is_found_in_any_case_and_spacing(save):
    assert_frame_equal(read_table(save(CLEAN), " TIME", "Link ", "SECONDS"), TABLE)


def test_names_that_differ_only_in_case_are_pointed_out(save):
    table, notes = report(save(CLEAN.replace("Süd", "SÜD", 1)))
    assert list(table) == ["007", "SÜD", "Süd"] and "only in case" in notes


def test_a_record_number_is_no_date_beside_excels_days(save):
    table = read_table(save("record,time,flow\n20250101,45943.25,7\n20250102,45943.5,8\n"))
    assert table["flow"].to_dict() == {
        pd.Timestamp(f"2025-10-13 {h}:00"): v for h, v in [(6, 7), (12, 8)]
    }


def test_values_that_differ_are_quoted_so(save):
    with pytest.raises(ReadError, match=r"both 7\.654321 and 7\.6543219 "):
        read_table(save(series([*TWO, TWO[0]], [7.654321, 1, 7.6543219])))


def test_selecting_links_and_times(save):
    for text in CLEAN, SAVED["wide"]:
        table, notes = report(save(text), only=["Süd", "9"], start=TIMES[1], end="2025-10-14 00:00")
        assert_frame_equal(table, TABLE.iloc[1:3, 1:])
        assert "not found: 1 ('9')" in notes


def test_intervals_without_a_row_are_missing(save):
    table = read_table(save(series([f"2025-10-13 08:{m:02}" for m in (0, 10, 20, 25)])))
    np.testing.assert_array_equal(table["flow"], [1, np.nan, 2, np.nan, 3, 4])


def test_one_file_settles_the_day_order_of_another(save):
    files = [
        save(series([f"{day}/10/2025 00:00", f"{day}/10/2025 12:00"]), f"{day}.csv")
        for day in (12, 13)
    ]
    table = read_table(files[0].parent / "*.csv")
    assert table.index.equals(pd.date_range("2025-10-12", periods=4, freq="12h"))


def test_files_that_disagree(save):
    files = [save(series(TWO, [1, 2]), "north.csv"), save(series(TWO, [1, 4]), "south.csv")]
    with pytest.raises(
        ReadError, match=r"south.csv: .*north.csv.* both 2 and 4 .* link='filename'"
    ):
        read_table(files)
    for choice, kept in {"first": 2, "last": 4, "mean": 3}.items():
        assert read_table(files, duplicates=choice)["flow"].tolist() == [1, kept]
    assert read_table(files, link="filename").to_dict("list") == {"north": [1, 2], "south": [1, 4]}


def test_an_interval_is_averaged_across_files(save):
    files = [save(series(TIMES[:1], [3]), "a.csv"), save(series(TIMES[1:], [5, 6, 8]), "b.csv")]
    assert read_table(files, step="1h")["flow"].tolist() == [4, 7]


def local_hours(day):
    return pd.date_range(day, periods=10, freq="30min", tz="America/Los_Angeles")


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_hour_is_never_merged(save, order):
    times = local_hours("2025-11-02")
    path = save(series(times.tz_localize(None)[::order], range(10)[::order]))
    with pytest.raises(ReadError, match=r"clocks went back.*timezone=") as refusal:
        read_table(path)
    assert read_table(path, **advice(refusal.value)[0])["flow"].tolist() == list(range(10))
    table = read_table(path, timezone="America/Los_Angeles")
    assert table.index.equals(times)
    assert table["flow"].tolist() == list(range(10))


def test_a_repeated_hour_that_appears_once_is_not_guessed(save):
    times = pd.date_range("2025-11-02", periods=4, freq="h")
    table, notes = report(save(series(times)), timezone="America/Los_Angeles")
    np.testing.assert_array_equal(table["flow"], [1, np.nan, np.nan, 3, 4])
    assert "repeated hour were left out: 1" in notes


def test_the_skipped_hour_is_a_gap_unless_the_zone_is_known(save):
    times = local_hours("2025-03-09")
    path = save(series(times.tz_localize(None)))
    assert read_table(path).loc["2025-03-09 02:00":"2025-03-09 02:30", "flow"].isna().sum() == 2
    assert read_table(path, timezone="America/Los_Angeles").index.equals(times)


@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M%z", "%Y-%m-%d %H:%M %Z"])
def test_offsets_separate_the_repeated_hour(save, spelling):
    times = local_hours("2025-11-02")
    table, notes = report(save(series(times.strftime(spelling))))
    assert (table.index == times).all()
    assert "UTC-08:00" in notes


def test_utc_is_converted_and_parquet_keeps_its_zone(save):
    times = local_hours("2025-11-02")
    path = save(series(times.tz_convert("UTC")))
    assert read_table(path, timezone="America/Los_Angeles").index.equals(times)
    for index in times, times.tz_convert("+02:00"):
        assert read_table(save(pd.DataFrame({"A": 1.0}, index).to_parquet())).index.equals(index)


def test_long_intervals_follow_the_local_clock(save):
    path = save(series(local_hours("2025-11-02")))
    table = read_table(path, timezone="America/Los_Angeles", step="2h", aggregate="sum")
    # From midnight until two o'clock takes three hours.
    assert table["flow"].tolist() == [1 + 2 + 3 + 4 + 5 + 6, 7 + 8 + 9 + 10]
    assert table.index.hour.tolist() == [0, 2]


def pems_day(day, stations=(400001, 400002)):
    rows = []
    for n, time in enumerate(pd.date_range(day, periods=288, freq="5min").strftime("%m/%d/%Y %T")):
        for station in stations:
            observed = 0 if n == 1 else 100
            rows.append(f"{time},{station},4,101,N,ML,.4,40,{observed},{n},.05,{50 + n / 10}")
        rows.append(f"{time},409999,4,101,N,OR,,10,100,7,,")
    return gzip.compress("".join(row + ",10,50,.04,66,1" * 8 + "\n" for row in rows).encode(), 1)


def test_pems_station_5_minute(save):
    path = save(pems_day("2025-10-01"))
    speed, notes = report(path)
    assert (speed.index[0], list(speed)) == (pd.Timestamp("2025-10-01"), ["400001", "400002"])
    assert speed["400002"].tolist()[:3] == [50, 50.1, 50.2]
    assert "ramps" in notes and "min_observed= removes them: 2" in notes
    assert read_table(path, value="flow").iloc[0].tolist() == [0, 0, 7]
    observed = read_table(path, min_observed=50)
    assert observed.isna().sum().to_dict() == {"400001": 1, "400002": 1}
    assert read_table(path, value="% Observed").iloc[1].tolist() == [0, 0, 100]
    assert speed.attrs == {"quantity": "Avg Speed", "unit": "mph", "holidays": ["US-CA"]}
    assert read_table(path, value="flow").attrs["quantity"] == "Total Flow"
    assert read_table(path, value="flow").attrs["unit"] == "vehicles"
    assert read_table(path, value="occupancy").attrs["unit"] == "fraction"
    assert read_table(path, value="Samples").attrs == {"quantity": "Samples", "holidays": ["US-CA"]}


def test_pems_web_report(save):
    text = (
        "5 Minutes\tLane 1 Flow (Veh/5 Minutes)\tFlow (Veh/5 Minutes)\t# Lane Points\t% Observed\n"
    )
    text += "01/02/2025 00:00\t3\t9\t4\t100.0\n01/02/2025 00:05\t4\t8\t4\t100.0\n"
    for option in {}, {"value": "flow"}:
        table = read_table(save(text), **option)
        assert table.to_dict("list") == {"Flow (Veh/5 Minutes)": [9, 8]}
        assert table.index[0] == pd.Timestamp("2025-01-02")


def test_npmrds(save):
    text = """tmc_code,measurement_tstamp,speed,average_speed,travel_time_seconds,data_density
110+04506,2025-10-01T00:00:00Z,60,61,30.5,A
110-04505,2025-10-01T00:00:00Z,50,52,41,B
110+04506,2025-10-01T00:05:00Z,58,61,31.5,A
"""
    np.testing.assert_array_equal(read_table(save(text)), [[30.5, 41], [31.5, np.nan]])
    assert read_table(save(text), value="speed")["110+04506"].tolist() == [60, 58]
    about = {"quantity": "travel_time_seconds", "unit": "seconds", "holidays": ["US"]}
    assert read_table(save(text)).attrs == about
    about |= {"quantity": "speed", "unit": "mph"}
    assert read_table(save(text), value="speed").attrs == about


def test_webtris(save):
    text = """Site Name,Report Date,Time Period Ending,Time Interval,0 - 520 cm,Avg mph,Total Volume
M25/4876A,01/02/2025 00:00:00,00:14:00,0,80,66,120
M25/4876A,01/02/2025 00:00:00,00:28:00,1,70,,110
M25/4876A,01/02/2025 00:00:00,00:44:59,2,60,64,100
"""
    table = read_table(save(text))
    assert table.index.equals(pd.date_range("2025-02-01", periods=3, freq="15min"))
    np.testing.assert_array_equal(table["M25/4876A"], [66, np.nan, 64])
    assert table.attrs == {"quantity": "Avg mph", "unit": "mph", "holidays": ["GB-ENG"]}
    assert read_table(save(text), value="flow").attrs["unit"] == "vehicles"
    for word, first in {"volume": 120, "Count": 120, "speed": 66, "0 - 10 mph": 9}.items():
        banded = text.replace("0 - 520 cm", "0 - 10 mph").replace(",80,", ",9,")
        assert read_table(save(banded), value=word).iloc[0, 0] == first


def test_a_national_highways_site_report(save):
    text = """MIDAS ID, Legacy MIDAS ID, Site Name
AB12,300,MIDAS site at M0/1A; GPS Ref: 1;2; Clockwise

Local Date, Local Time, Day Type ID, Total Carriageway Flow, Total Flow vehicles above 11.6m, \
Speed Value, Quality Index, Network Link Id
2025-02-01,00:14:00,5,52,4,99.5,15,7
2025-02-01,00:29:00,5,47,3,101.25,14,7
"""
    table = read_table(save(text))
    assert table.to_dict("list") == {"MIDAS site at M0/1A": [99.5, 101.25]}
    assert (table.index[0], table.attrs["unit"]) == (pd.Timestamp("2025-02-01"), "km/h")
    assert read_table(save(text), value="flow").to_dict("list") == {table.columns[0]: [52, 47]}


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Speed (mph)", "mph"),
        ("speed [km/h]", "km/h"),
        ("speed_kph", "kph"),
        ("Avg mph", "mph"),
        ("SPEED(MPH)", "MPH"),
        ("Speed （km/h）", "km/h"),
        ("travel_time_seconds", "seconds"),
        ("Travel time (s)", "s"),
        ("Journey time [min]", "min"),
        ("Flow (Veh/5 Minutes)", "Veh/5 Minutes"),
        ("flow veh/h", "veh/h"),
        ("Occupancy (%)", "%"),
        ("speed", None),
        ("Delay", None),
        ("Triumph", None),
        ("Speed (northbound)", None),
        ("Speed (min)", None),
        ("Speed (0.1 mph)", None),
        ("Travel time (S)", None),
        ("travel_time_min", None),
        ("Count(s)", None),
        ("Volume (15 minutes)", None),
        ("flow_15_minutes", None),
        ("0 - 10 mph", None),
        ("80+ mph", None),
    ],
)
def test_the_heading_gives_the_quantity_and_no_unit_is_guessed(save, heading, unit):
    table = read_table(save(CLEAN.replace("seconds", heading)))
    assert_frame_equal(table, TABLE)
    assert table.attrs.pop("quantity") == heading
    assert table.attrs == ({"unit": unit} if unit else {})


@pytest.mark.parametrize(
    ("headings", "about"),
    [
        (["007", "012"], {}),
        (["A1 (S)", "A2 (S)"], {}),
        (["007 [km/h]", "012 [km/h]"], {"unit": "km/h"}),
        (["007_mph", "012_mph"], {"unit": "mph"}),
        (["A1 (mph)", "A2 (km/h)"], {"unit": "mph"}),
        (["Main Street"], {}),
        (["flow"], {"quantity": "flow"}),
        (["Delay (seconds)"], {"quantity": "Delay (seconds)", "unit": "seconds"}),
    ],
)
def test_what_a_wide_file_measures(save, headings, about):
    text = TABLE.iloc[:, : len(headings)].set_axis(headings, axis="columns").to_csv()
    assert settled(save(text)).attrs == about


def test_a_unit_that_one_link_lacks_is_not_the_tables(save):
    text = TABLE.set_axis(["A1 (mph)", "A2"], axis="columns").to_csv()
    assert read_table(save(text), value="*").attrs == {}


def test_a_column_number_is_no_quantity(save):
    assert read_table(save("".join(ROWS)), time="1", link="2", value="3").attrs == {}


@pytest.mark.parametrize(
    ("other", "about"),
    [
        ("Speed (mph)", {"quantity": "Speed (mph)", "unit": "mph"}),
        ("Speed (km/h)", {"unit": "mph"}),
        ("Speed", {}),
        ("Limit (mph)", {}),
    ],
)
def test_several_files_must_agree_on_what_they_measure(save, other, about):
    first = save(series(TIMES, heading="Speed (mph)"), "a.csv")
    second = save(series(TIMES, heading=other), "b.csv")
    assert settled([first, second], link="filename").attrs == about


@pytest.mark.parametrize("way", ["wide", "gzip", "zip", "excel", "parquet"])
def test_the_limit_on_unpacked_size(save, monkeypatch, way):
    rows = pd.concat([LONG] * 200)
    text = rows.to_csv(index=False)
    content = {
        "wide": lambda: text,
        "gzip": lambda: gzip.compress(text.encode()),
        "zip": lambda: zipped(a=text),
        "excel": lambda: workbook(a=rows),
        "parquet": rows.to_parquet,
    }[way]()
    monkeypatch.setattr(unpacking, "MAX_BYTES", 36_000)
    with pytest.raises(ReadError, match="GB unpacked"):
        read_table(save(content))


def test_a_big_file_under_the_limit_is_read_whole(save, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", len(CLEAN.encode()))
    monkeypatch.setattr(unpacking, "_CHUNK", 16)
    assert_frame_equal(read_table(save(SAVED["gzip"])), TABLE)


def test_the_limits_on_the_grid(save, monkeypatch):
    times = [f"{year}-01-01 00:00:0{second}" for year in (2024, 2025) for second in range(3)]
    with pytest.raises(ReadError, match=rf"row 2\) to .* row 7\).* {intervals.MAX_TIMES:,}"):
        read_table(save(series(times)))
    monkeypatch.setattr(intervals, "MAX_CELLS", 7)
    with pytest.raises(ReadError, match=r"4 times × 2 links.*only="):
        read_table(save(CLEAN))


def test_many_files_need_memory_for_one_and_the_result(save, monkeypatch, request):
    request.addfinalizer(partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(700)  # Python's own setting: pandas 2 leaves cycles behind.
    monkeypatch.setattr(unpacking, "_CHUNK", 2**14)  # Or its buffer would dwarf these small files.
    days = pd.date_range("2025-10-01", periods=10)
    files = [save(pems_day(day, range(400001, 400005)), f"{day:%d}.gz") for day in days]
    peaks = []
    for some in files[:1], files:
        tracemalloc.start()
        table = read_table(some)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0] + 2 * table.to_numpy().nbytes


def test_a_no_break_space_does_not_split_a_link(save):
    spaced = CLEAN.replace("Süd", "Ring Süd").replace(" Süd", "\u00a0Süd", 1)
    assert_frame_equal(read_table(save(spaced)), TABLE.rename(columns={"Süd": "Ring Süd"}))
