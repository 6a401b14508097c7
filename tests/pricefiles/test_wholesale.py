import pytest

from pricefiles import PriceFileError
from tests.pricefiles.samples import aip_xlsx, day, fuelcheck_xlsx, imported, own_csv, write_csv


@pytest.fixture
def retail(tmp_path):
    stations = [("n", "North", "01067", 53.5, 10.0), ("s", "South", "80331", 48.1, 11.6)]
    rows = [(*station, day(n), 170) for n in range(14) for station in stations]
    return write_csv(tmp_path / "p.csv", "station,region,postcode,lat,lon,date,price", rows)


def margins(retail, header, rows, **options):
    wholesale = write_csv(retail.with_name("w.csv"), header, rows)
    return imported(retail, wholesale=[wholesale], days=14, **options)


def test_the_aip_sheet_follows_the_fuel_and_its_column_the_terminal(tmp_path):
    files = fuelcheck_xlsx(tmp_path / "f.xlsx", stations=1), aip_xlsx(tmp_path / "aip.xlsx")
    assert imported(*files).only[0] == 181 - 160
    assert imported(*files, fuel="DL", terminal="perth").only[0] == 201 - 185
    with pytest.raises(PriceFileError, match="Choose one of National Average, Perth, Sydney"):
        imported(*files, terminal="Paris")


def test_australian_postcodes_find_their_capital(tmp_path):
    rows = [(code, code, day(n), 170) for n in range(7) for code in (2600, 6000)]
    prices = write_csv(tmp_path / "p.csv", "station,postcode,date,price", rows)
    result = imported(prices, wholesale=[aip_xlsx(tmp_path / "aip.xlsx")], days=7)
    assert result.windows.margin[:, 0].tolist() == [10, 15]


@pytest.mark.parametrize(
    ("columns", "north", "south"),
    [
        ("region", ["NORTH"], ["south"]),
        ("postcode", [1067], [80331]),
        ("terminal,postcode", ["A", "01, 02"], ["B", "80000-89999"]),
        ("terminal,latitude,longitude", ["A", 52.5, 13.4], ["B", 48.8, 9.2]),
    ],
)
def test_a_station_gets_its_terminal(retail, columns, north, south):
    rows = [(day(n), p, *place) for n in range(14) for p, place in [(150, north), (160, south)]]
    assert margins(retail, f"date,price,{columns}", rows).windows.margin[:, 0].tolist() == [20, 10]


def test_terminals_may_be_placed_by_a_second_file(retail):
    prices = write_csv(
        retail.with_name("w.csv"), "date,A,B", [(day(n), 150, 160) for n in range(14)]
    )
    places = write_csv(retail.with_name("t.csv"), "terminal,lat,lon", [("A", 53, 9), ("B", 48, 9)])
    result = imported(retail, wholesale=[prices, places], days=14)
    assert result.windows.margin[:, 0].tolist() == [20, 10]
    with pytest.raises(PriceFileError, match=r"Choose one of A, B \(--terminal\)"):
        imported(retail, wholesale=[prices], days=14)


def test_weekends_carry_and_a_holiday_is_named(retail):
    result = margins(
        retail, "date,price", [(day(n), 150 + n) for n in (0, 1, 3, 4, 7, 8, 9, 10, 11)]
    )
    assert result.windows.margin[0].tolist() == [
        20,
        19,
        19,
        17,
        16,
        16,
        16,
        13,
        12,
        11,
        10,
        9,
        9,
        9,
    ]
    assert "carried over: 2024-01-03." in result.notes


@pytest.mark.parametrize(
    ("days", "named"),
    [
        (range(2, 14), "2024-01-01 to 2024-01-02"),
        (range(10), "2024-01-11 to 2024-01-14"),
        ([0, 8, 13], "2024-01-08"),
    ],
)
def test_days_without_a_wholesale_price_are_named_and_not_filled(retail, days, named):
    result = margins(retail, "date,price", [(day(n), 150) for n in days])
    assert result.counts("windows_dropped") == {"no wholesale price on some day": 2}
    assert f"Days with no wholesale price: {named}." in result.notes


def test_units_are_reconciled_aloud_or_refused(retail):
    rows = [(day(n), 1.5) for n in range(14)]
    result = margins(retail, "date,price", rows)
    assert result.windows.margin[0, 0] == 20
    assert "dollars or euros" in result.notes
    with pytest.raises(PriceFileError, match="The units disagree"):
        margins(retail, "date,price", rows, wholesale_unit="cents")


def test_two_prices_for_one_day_are_refused(retail):
    with pytest.raises(PriceFileError, match="row 3: a second wholesale price for 2024-01-01"):
        margins(retail, "date,price", [(day(0), 150), (day(0), 160)])


def test_a_column_in_the_price_file(tmp_path):
    rows = [("a", day(n), 170, 150 + n if n < 5 else "") for n in range(7)]
    rows += [("b", day(n), 170, "") for n in range(7)]
    result = imported(write_csv(tmp_path / "p.csv", "station,date,price,wholesale", rows), days=7)
    assert result.only == [20, 19, 18, 17, 16, 16, 16]
    assert "no wholesale price: 2024-01-01 to 2024-01-07" in result.notes


def test_hourly_windows_take_the_day_s_wholesale_price(tmp_path):
    prices = own_csv(tmp_path / "p.csv", [("a", day(n), 170) for n in range(2)])
    wholesale = write_csv(tmp_path / "w.csv", "date,price", [(day(0), 150), (day(1), 160)])
    result = imported(prices, wholesale=[wholesale], days=2, step="hour")
    assert result.only == [20] * 24 + [10] * 24


def test_an_aip_sheet_saved_as_csv_with_its_columns_moved(retail):
    header = "Perth,Sydney,AVERAGE ULP TGPS (inclusive of GST)"
    result = margins(retail, header, [(150, 160, day(n)) for n in range(14)], terminal="Sydney")
    assert result.windows.margin[0, 0] == 10
    with pytest.raises(PriceFileError, match="no row with a date and a wholesale price"):
        margins(retail, header, [])
