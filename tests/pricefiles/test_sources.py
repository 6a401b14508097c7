import gzip
import shutil
from datetime import datetime, time

import polars as pl
import pytest

from pricefiles import Import, PriceFileError
from tests.pricefiles.samples import (
    FUELCHECK,
    JANUARY_1,
    daily_rows,
    day,
    imported,
    own_csv,
    write_csv,
    write_xlsx,
)

WEEK = [170, 171, 172, 173, 174, 175, 176]


def test_fuelcheck_s_merged_cells_are_filled_down_and_a_total_is_not_a_price(tmp_path):
    rows = [["Price_History_Feb_2019"], [], FUELCHECK.split(",")]
    for n in range(7):
        when = f"{n + 1}/01/2024 12:09:07 AM"
        rows.append(["Metro", "4 Lake St., Windale", "Windale", 2306, "Metro", "E10", when, 150])
        rows.append([None, None, None, None, None, "U91", None, WEEK[n]])
    rows.append(["Total", *[None] * 6, 2261])
    result = imported(write_xlsx(tmp_path / "f.xlsx", Sheet1=rows), days=7)
    assert result.series == {("4lakestwindale", JANUARY_1): WEEK}
    assert result.report["fuels"] == {"E10": 7, "U91": 7}
    assert result.counts("rows_dropped") == {"a totals row": 1, "another fuel": 7}


def test_fuelwatch_stations_are_told_apart_by_locality(tmp_path):
    header = "PUBLISH_DATE,PRODUCT_DESCRIPTION,PRODUCT_PRICE,ADDRESS,LOCATION,POSTCODE,"
    rows = [
        (f"0{n + 1}/01/2024", "ULP", WEEK[n], "1 Main Rd", place, 6208, "")
        for n in range(7)
        for place in ("PINJARRA", "CAFÉ BAY")
    ]
    result = imported(write_csv(tmp_path / "f.csv", header, rows, encoding="latin-1"), days=7)
    assert result.series == {(f"1mainrd{p}", JANUARY_1): WEEK for p in ("pinjarra", "cafébay")}


def test_queensland_is_in_utc_and_tenths(tmp_path):
    header = "SiteId,Fuel_Type,Price,TransactionDateutc"
    rows = [(61, "Unleaded", WEEK[n] * 10, f"{day(n - 1):%d/%m/%Y} 14:00") for n in range(7)]
    result = imported(write_csv(tmp_path / "q.csv", header, rows[::-1]), days=7)
    assert result.series == {("61", JANUARY_1): WEEK}


@pytest.mark.parametrize("zipped", [False, True])
def test_a_tankerkoenig_tree_with_its_station_list(tmp_path, zipped):
    tree = tmp_path / "data"
    for n in range(7):
        rows = [
            (f"{day(n)} {h}:00:01+01", "u1", 1.3, e5, 1.4) for h, e5 in [("00", 1.6), (18, 1.64)]
        ]
        header = "date,station_uuid,diesel,e5,e10"
        write_csv(tree / f"prices/2024/01/{day(n)}-prices.csv", header, rows)
    header = "uuid,name,brand,street,house_number,post_code,city,latitude,longitude,first_active"
    station = ("u1", "Star", "", "Weg", 1, 1067, "Dresden", 51.05, 13.74, "2014-03-18 16:45:31+01")
    write_csv(tree / "stations/stations.csv", header, [station])
    (tree / "README.md").write_text("# Prices\n\nSee the licence, please.\n")
    source = shutil.make_archive(tmp_path / "all", "zip", tree) if zipped else tree
    result = imported(source, days=7)
    assert result.only == [161] * 7
    assert result.windows.meta.row(0) == ("u1", JANUARY_1, "01067", None, 51.05, 13.74)
    assert "README.md" in result.notes
    assert imported(source, days=7, fuel="Diesel").only == [130] * 7


def test_an_own_table_reads_the_same_in_every_container(tmp_path):
    rows = [("007", datetime(2024, 1, n + 1, 9), WEEK[n] / 100) for n in range(7)]
    plain = own_csv(tmp_path / "p.csv", rows)
    (tmp_path / "p.gz").write_bytes(gzip.compress(plain.read_bytes()))
    header = ["Station", "Date", "Price (EUR/l)"]
    pl.DataFrame(rows, header, orient="row").write_parquet(tmp_path / "p.parquet")
    write_xlsx(tmp_path / "p.xlsx", About=[["My data"]], Data=[header, *rows])
    write_csv(tmp_path / "p.tsv", "station,date,price", rows, separator="\t")
    shutil.make_archive(tmp_path / "p", "zip", tmp_path, "p.xlsx")
    for suffix in ("csv", "gz", "parquet", "xlsx", "tsv", "zip"):
        assert imported(tmp_path / f"p.{suffix}", days=7).series == {("007", JANUARY_1): WEEK}


def test_date_and_time_in_two_columns(tmp_path):
    rows = [
        ("a", day(n), time(h), WEEK[n] + late) for n in range(7) for h, late in [(20, 0), (9, 5)]
    ]
    header = "station,date,time,price"
    assert imported(write_csv(tmp_path / "p.csv", header, rows), days=7).only == WEEK
    assert (
        imported(write_xlsx(tmp_path / "p.xlsx", S=[header.split(","), *rows]), days=7).only == WEEK
    )


def test_wide_tables_either_way_round(tmp_path):
    by_day = write_csv(
        tmp_path / "a.csv",
        "station,brand," + ",".join(str(day(n)) for n in range(7)),
        [("x", "BP", *WEEK), ("y", "BP", 180, *[""] * 6)],
    )
    by_station = write_csv(
        tmp_path / "b.csv", "date,x,y", [(day(n), WEEK[n], 180) for n in range(7)]
    )
    numbered = ",".join(str(45292 + n) for n in range(7))
    by_number = write_csv(tmp_path / "c.csv", f"station,{numbered}", [("x", *WEEK), ("y", 180)])
    for path in (by_day, by_station, by_number):
        assert list(imported(path, days=7).series.values()) == [WEEK, [180] * 7]


def test_several_fuels_need_a_choice(tmp_path):
    rows = [(*row, fuel) for row in daily_rows() for fuel in ("Petrol", "Diesel")]
    path = write_csv(tmp_path / "p.csv", "station,date,price,fuel", rows)
    for options in ({}, {"fuel": "LPG"}):
        with pytest.raises(PriceFileError, match=r"Choose one of Diesel, Petrol \(--fuel\)"):
            imported(path, **options)
    assert imported(path, fuel="diesel").report["rows_kept"] == 90


def test_strange_columns_are_guessed_in_a_preview_and_never_in_an_import(tmp_path):
    path = write_csv(tmp_path / "p.csv", "kiosk,seen,amount", daily_rows(range(20), "xy"))
    with pytest.raises(PriceFileError, match="--time-column"):
        imported(path)
    with Import([path]) as run:
        preview = run.preview()
    guess = preview["samples"][0]["columns"]
    assert guess == {"station": "kiosk", "time": "seen", "price": "amount"}
    assert [plot["values"][:7] for plot in preview["plots"]] == [WEEK, [p + 1 for p in WEEK]]
    assert len(imported(path, columns=guess, days=20).series) == 2


def test_a_column_that_is_not_there_is_named(tmp_path):
    with pytest.raises(PriceFileError, match=r"no column 'cost'.*station, date, price"):
        imported(own_csv(tmp_path / "p.csv", daily_rows()), columns={"price": "cost"})


def test_a_column_of_hours_orders_the_day(tmp_path):
    rows = [
        ("a", day(n), hour, WEEK[n] + late) for n in range(7) for hour, late in [(20, 0), (8, 5)]
    ]
    assert (
        imported(write_csv(tmp_path / "p.csv", "station,date,hour,price", rows), days=7).only
        == WEEK
    )


def test_row_numbers_are_not_taken_for_stations(tmp_path):
    rows = [(number, *row) for number, row in enumerate(daily_rows())]
    with pytest.raises(PriceFileError, match="It may be name or id"):
        imported(write_csv(tmp_path / "p.csv", "id,name,date,price", rows))


def test_ids_that_differ_only_in_case_are_pointed_out(tmp_path):
    assert (
        "stations: a, A." in imported(own_csv(tmp_path / "p.csv", daily_rows(stations="aA"))).notes
    )
