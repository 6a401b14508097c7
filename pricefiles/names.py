"""What people call their columns and their fuels."""

import unicodedata

# For each role a column can play, its usual names as `key` spells them, the surest first.
_NAMES = {
    "station": "stationuuid stationid siteid uuid station site stationcode sitecode stationno "
    "stationnumber stid outletid outlet storeid store tankstelle id stationname "
    "servicestationname sitename tradingname name",
    "time": "timestamp datetime date time day datum zeitpunkt zeit tag fecha data updated "
    "updatedat lastupdated",
    "clock": "time timeofday clock uhrzeit zeit hora heure hour stunde",
    "price": "price retailprice retail pumpprice fuelprice preis prix precio prezzo",
    "fuel": "fuel fueltype fuelcode fuelname product productdescription grade fuelgrade "
    "kraftstoff sorte carburant",
    "wholesale": "wholesale wholesaleprice tgp terminalgateprice rack rackprice cost",
    "brand": "brand brandname sitebrand marke",
    "post_code": "postcode postcodes postalcode zip zipcode plz sitepostcode",
    "region": "terminal region state market area zone",
    "latitude": "latitude lat sitelatitude",
    "longitude": "longitude lon lng long sitelongitude",
}
ROLES = {role: names.split() for role, names in _NAMES.items()}
KNOWN = {name for names in ROLES.values() for name in names} | {"startdate", "p0"}
DETAILS = ("post_code", "brand", "region", "latitude", "longitude")

_SAME_FUEL = {"ulp": "u91", "unleaded": "u91", "unleaded91": "u91", "dl": "diesel"}
FUELS = {*_SAME_FUEL, *_SAME_FUEL.values(), "e5", "e10", "e85", "p95", "p98", "lpg", "petrol"}
FUELS |= {"gasoline", "regular", "premium", "super", "superplus", "sp95", "sp98", "gazole"}
FUELS |= {"pulp", "u95", "u98", "benzin", "benzina", "gasolina", "gasolio", "gasoleo"}


def key(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def fuel_key(name: str) -> str:
    return _SAME_FUEL.get(key(name), key(name))


def is_diesel(fuel: str) -> bool:
    return "diesel" in fuel_key(fuel) or key(fuel) in {"pdl", "b20", "gazole", "gasolio", "gasoleo"}
