import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbmi_adapters import InputError, InputWarning
from fishbmi_adapters.table import find_column, numbers, parse_dates, read_table, split_units

CLEAN = "id,name,length\n1,Eno,1250.5\n2,Haw,\n3,Tar,0.25\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(text, **options):
        path.write_text(text, encoding="utf-8")
        return read_table(path, **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("1250.5", "1 250.5"),
        CLEAN.replace("1250.5", "1.2505D+03"),
        CLEAN.replace("Haw,", "Haw,NA").replace(",", "   "),
        CLEAN.replace("Haw,", "Haw,-"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Reaches\nSurveyed:,2020\n\n" + CLEAN,
        "Reaches, Eno basin, draft\n" + CLEAN,
        '# a "note\n' + CLEAN,
        "# " + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        CLEAN + "\nSource: survey, 2020\n*,estimated\n",
        CLEAN.replace("3,Tar", "id,name,length\n3,Tar"),
    ],
)
def test_spellings_of_one_table(read, text):
    frame = read(text)
    assert list(frame.columns) == ["id", "name", "length"]
    assert frame["id"].dtype == np.int64
    assert frame["name"].tolist() == ["Eno", "Haw", "Tar"]
    np.testing.assert_array_equal(frame["length"], [1250.5, np.nan, 0.25])


def test_the_index_is_the_line(read):
    frame = read('Title\n\nid,note\n1,"two\nlines"\n\n2,x\n')
    assert frame.index.tolist() == [4, 7]


def test_a_row_of_units_joins_the_names(read):
    assert list(read("date,flow\n,(cfs)\n2020-01-01,3\n").columns) == ["date", "flow (cfs)"]


def test_a_first_row_of_words_is_not_the_header(read):
    assert read("site,flow\nA,Ice\nB,3\nC,4\n")["flow"].tolist() == ["Ice", 3, 4]


def test_long_ids_keep_their_digits(read):
    assert read("id,v\n12345678901234567891,1\n")["id"].tolist() == ["12345678901234567891"]


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ('id,v\n1,"1,234"\n', ".", 1234),
        ('id,v\n1,"1,234"\n', ",", 1.234),
        ("id;v\n1;4.000\n", ",", 4000),
    ],
)
def test_a_doubtful_mark_needs_the_option(read, text, decimal, value):
    with pytest.raises(InputError, match=r"column 'v', line 2: .* `decimal"):
        read(text)
    assert read(text, decimal=decimal)["v"].tolist() == [value]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,v\n1,2\n2,2,5\n", {}, "line 3 has 3 fields"),
        ('id,v\n1,"a\n2,3\n', {}, "line 2: a quotation mark"),
        ("1,2\n3,4\n", {}, "no row of column names"),
        ("\n\n", {}, "is empty"),
        (CLEAN, {"decimal": ";"}, "`decimal` must be"),
        (CLEAN, {"header_line": "two"}, "`header_line` must be"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [("id,a,b\n1,2,3\n2,4,5\n3,6", "cut short"), ("id,a,b\nx,2,3\ny,4,5\nTotal,6,8\n", "total")],
)
def test_a_last_line_that_is_not_data(read, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text)["a"].tolist() == [2, 4]


@pytest.mark.parametrize("text", ["1,2,3\n2,4,5\nSide channel,2,7", "A,2,3\nB,4,5\nOld Weir,,"])
def test_a_last_line_that_is_data(read, text):
    assert len(read(f"id,a,b\n{text}\n")) == 3


def test_a_word_among_numbers_is_named(read):
    text = "id,v\n1,2\n2,lost\n3,-1\n"
    with pytest.raises(InputError, match="column 'v', line 3: 'lost' is not a number"):
        numbers(read(text), "v")
    np.testing.assert_array_equal(read(text, missing=["lost", -1])["v"], [2, np.nan, np.nan])


def test_workbooks(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in (["Flows"], [], ["date", "flow"], [datetime.date(2020, 2, 1), 1.234]):
        book.active.append(row)
    book.save(path)
    frame = read_table(path)
    assert frame["flow"].to_dict() == {4: 1.234}
    assert parse_dates(frame, "date")[0] == np.datetime64("2020-02-01")

    other = book.create_sheet("Other")
    for row in (["id", "v"], [1, "=1+1"]):
        other.append(row)
    book.save(path)
    with pytest.raises(InputError, match=r"several sheets .* `sheet`"):
        read_table(path)
    with pytest.warns(InputWarning, match="never calculated"):
        assert list(read_table(path, sheet="other").columns) == ["id", "v"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Temperature (°F)", ("Temperature", "degF")),
        ("Flow [m³/s]", ("Flow", "m3 s-1")),
        ("depth_cm", ("depth", "cm")),
        ("depth in feet", ("depth", "ft")),
        ("flow_in", ("flow_in", None)),
        ("temp (max)", ("temp (max)", None)),
        ("TEMP_MEAN_DAY", ("TEMP_MEAN_DAY", None)),
    ],
)
def test_units_in_headers(header, expected):
    assert split_units(header) == expected


def test_find_column():
    frame = pd.DataFrame(columns=["Reach ID", "Length (km)"])
    assert find_column(frame, "id", "reach_id") == "Reach ID"
    assert find_column(frame, "LENGTH") == "Length (km)"
    assert find_column(frame, "width") is None


def dates(*cells, **options):
    return parse_dates(pd.DataFrame({"date": cells}), "date", **options).astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-10-13", "2020/10/13", "13.10.2020", "10/13/2020", "13-Oct-2020", "13OCT2020"),
        *("October 13th, 2020", "Tue, 13 Oct 2020", 20201013, "2020-10-13T02:00+02:00"),
        *("10/13/2020 12:00 AM", "12Oct2020 2400", "2020-10-12 19:00 EST", "202010130000"),
    ],
)
def test_spellings_of_one_date(cell):
    assert dates(cell) == ["2020-10-13T00:00:00"]


@given(
    st.lists(
        st.datetimes(datetime.datetime(1800, 1, 1), datetime.datetime(2300, 1, 1)), min_size=1
    ),
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %X", "%Y%m%dT%H%M%S"]),
)
def test_dates_are_read_right_or_refused(times, pattern):
    cells = [time.strftime(pattern) for time in times]
    try:
        parsed = dates(*cells)
    except InputError:
        assert all(time.day <= 12 for time in times)
        parsed = dates(*cells, day_first=pattern.startswith("%d"))
    assert parsed == [time.isoformat(timespec="seconds") for time in times]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2020", "01/03/2020"], "day_first"),
        (["13/01/2020", "01/13/2020"], "is not a date"),
        (["2021-02-29"], "'2021-02-29' is not a date"),
        (["20/01/01", "20/01/02", "20/01/03"], "year first or last"),
        ([2020.5], "is not a date"),
    ],
)
def test_doubtful_dates(cells, message):
    with pytest.raises(InputError, match=message):
        dates(*cells)


def test_two_digit_years():
    cells = ["10/13/27", "10/13/70", "10/13/99", "10/13/19"]
    with pytest.warns(InputWarning, match="1927-10-13 to 2019-10-13"):
        dates(*cells)
    assert dates(*cells, first_year=2000)[2] == "2099-10-13T00:00:00"
    assert dates("20/01/02", date_format="%y/%m/%d", first_year=1900) == ["1920-01-02T00:00:00"]


def test_a_spreadsheets_day_numbers():
    with pytest.warns(InputWarning, match="spreadsheet"):
        assert dates(43831.5) == ["2020-01-01T12:00:00"]
