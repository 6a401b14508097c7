"""A file as people really save it reads the same as a clean one."""

from datetime import datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricefiles import PriceFileError
from pricefiles.reading import delimited
from pricefiles.reading.cells import numbers
from pricefiles.reading.contents import each_content
from pricefiles.reading.times import read_times
from tests.pricefiles.samples import JANUARY_1, day, imported, own_csv

PRICES = [170.5 + n for n in range(14)]
CLEAN = "station,date,price\n" + "".join(f"Köln,{day(n)},{p}\n" for n, p in enumerate(PRICES))
FORMS = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows code page": CLEAN.encode("cp1252"),
    "accents apart": CLEAN.replace("ö", "o\u0308").encode(),
    "Windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "title rows": f"sep=,\nPrices, by me\nDate:,2024-05-01\n\n{CLEAN}".encode(),
    "empty rows": (CLEAN.replace("\n", "\n\n", 3) + ",,\n  \n").encode(),
    "totals": f"{CLEAN}Total,,2478\n".encode(),
    "joined files": (CLEAN + CLEAN).encode(),
    "headers": CLEAN.replace("station,date,price", " STATION ,Date,Price (c/L)").encode(),
    "spaces and quotes": CLEAN.replace(",", ', "', 1).replace(",price", '",price').encode(),
    "trailing separators": CLEAN.replace("\n", ",\n").encode(),
    "a stray quote": CLEAN.replace("\n", ",\n", 1).replace("5\n", '5,2" hose\n', 1).encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("block_bytes", [7, delimited.BLOCK_BYTES])
def test_forms_of_one_file(tmp_path, monkeypatch, form, block_bytes):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", block_bytes * 9)
    (tmp_path / "p.csv").write_bytes(FORMS[form])
    assert imported(tmp_path / "p.csv", days=14).series == {("Köln", JANUARY_1): PRICES}


def test_many_empty_rows_are_read_a_few_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CELLS", 500)
    (tmp_path / "p.csv").write_text(CLEAN.replace("\n", "\n" * 70), "utf-8")
    ((table,), _) = next(each_content([tmp_path / "p.csv"], None, print))
    assert max(batch.height for batch in table.batches(["price"])) <= 100
    assert imported(tmp_path / "p.csv", days=14).only == PRICES


def test_a_guessed_code_page_is_said_and_can_be_given(tmp_path):
    (tmp_path / "p.csv").write_bytes(CLEAN.replace("Köln", "Łódź").encode("cp1250"))
    assert "--encoding" in imported(tmp_path / "p.csv", days=14).notes
    assert ("Łódź", JANUARY_1) in imported(tmp_path / "p.csv", days=14, encoding="cp1250").series


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"])
def test_one_late_row_settles_the_order_for_the_whole_file(tmp_path, monkeypatch, spelling):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)
    rows = [("a", day(n).strftime(spelling), price) for n, price in enumerate(PRICES)]
    assert imported(own_csv(tmp_path / "p.csv", rows), days=14).only == PRICES


def test_an_order_that_nothing_settles_is_asked_for(tmp_path):
    path = own_csv(tmp_path / "p.csv", [("a", f"{n + 1:02}/01/2024", 170) for n in range(12)])
    with pytest.raises(PriceFileError, match=r"p\.csv.*02/01/2024.*--date-order"):
        imported(path, days=12)
    assert imported(path, days=12, date_order="dmy").only == [170] * 12


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.datetimes(datetime(1995, 1, 1), datetime(2060, 1, 1)).map(lambda t: t.replace(microsecond=0))
)
def test_every_spelling_of_a_time(moment):
    spellings = [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        " %Y/%m/%d %H:%M:%S +0530",
        "%d/%m/%Y %I:%M:%S %p",
        "%d-%m-%y %H:%M:%S",
        "%d.%m.%Y, %H:%M:%S Uhr",
        "%d-%b-%Y %H:%M:%S",
        "%d%b%Y %H:%M:%S",
        "%A, %B %d, %Y at %I:%M:%S %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%Y%m%dT%H%M%S",
    ]
    cells = [moment.strftime(spelling) for spelling in spellings]
    seconds = (moment - datetime(1970, 1, 1)).total_seconds()
    cells += [str(int(seconds)), str(seconds / 86400 + 25569)]
    times = read_times(pl.Series(cells), lambda: "dmy")
    assert times["clock"].to_list() == [moment] * len(cells)
    assert times["offset"].to_list()[:4] == [None, 0, 330, None]


@pytest.mark.parametrize(
    "text", ["2024-02-30", "2024-01-01 25:00", "2024-01-01 10:00 XYZ", "12", "x"]
)
def test_what_is_no_time_is_not_read_as_one(text):
    assert read_times(pl.Series([text]), lambda: "dmy")["clock"].to_list() == [None]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,549", 1.549),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u00a0234,5", 1234.5),
        ("$1.79", 1.79),
        ("179.9 c/L", 179.9),
        ("1,79 €", 1.79),
        ("−27.1", -27.1),
        ("1.799e2", 179.9),
        ("inf", None),
        ("about 170", None),
        ("170-175", None),
    ],
)
def test_spellings_of_a_number(text, value):
    assert numbers(pl.Series([text])).to_list() == [value]


@pytest.mark.parametrize("text", ["31 Jan 2024 1 pm", "31.01.2024 13.00 Uhr", "31.01.24 13h00"])
def test_short_clocks(text):
    assert read_times(pl.Series([text]), lambda: "dmy")["clock"][0] == datetime(2024, 1, 31, 13)


def test_a_thousands_mark_is_known_by_its_neighbours(tmp_path):
    rows = [("a", day(n), "1,049" if n else "999") for n in range(7)]
    assert imported(own_csv(tmp_path / "p.csv", rows), days=7).only == [99.9] + [104.9] * 6


def test_utc_times_are_moved_to_the_market_s_day_or_noted(tmp_path):
    rows = [("a", f"{day(n - 1)}T23:30:00Z", price) for n, price in enumerate(PRICES)]
    path = own_csv(tmp_path / "p.csv", rows)
    assert imported(path, days=14, timezone="Europe/Berlin").series == {("a", JANUARY_1): PRICES}
    assert "--timezone" in imported(path, days=14).notes


def test_dates_that_a_spreadsheet_half_swapped_are_refused(tmp_path):
    written = [f"2024-{n:02}-01" if n <= 12 else f"{n}/01/2024" for n in range(1, 20)]
    with pytest.raises(PriceFileError, match="swapped their days and months"):
        imported(own_csv(tmp_path / "p.csv", [("a", text, 170) for text in written]))


def test_two_sound_spellings_in_one_file_are_read(tmp_path):
    rows = [("a", day(n) if n < 12 else f"{day(n):%d/%m/%Y}", p) for n, p in enumerate(PRICES)]
    assert imported(own_csv(tmp_path / "p.csv", rows), days=14).only == PRICES


def test_a_unit_that_changes_within_a_file_is_caught(tmp_path):
    rows = [("a", day(n), 170 if n < 70 else 1.7) for n in range(90)]
    with pytest.raises(PriceFileError, match="week from 2024-03-11: the units disagree"):
        imported(own_csv(tmp_path / "p.csv", rows))
