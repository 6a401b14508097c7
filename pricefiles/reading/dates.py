"""Read a calendar day in its many spellings."""

import re
from collections.abc import Iterable
from datetime import date

_MONTHS = [
    "january januar jänner janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so)[a-z]*\.?,?\s+")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b|[年月日년월일]")
_NUMERIC = re.compile(r"(\d{1,2})[-/. ]+(\d{1,2})[-/. ]+(\d{4}|\d{2})\.?")


def day(text: str, order: str) -> date | None:
    """The day that lower-case `text` names; `order` says how to read one like 01/02/03."""
    text = _bare(text)
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    if re.fullmatch(r"\d{8}", text):
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return None
    if not parts[0].isdecimal():
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif not parts[1].isdecimal():
        order = "dmy"
    year, month, number = (parts[order.index(letter)] for letter in "ymd")
    try:
        century = {2: 1900 if int(year) >= 70 else 2000, 4: 0}[len(year)]
        return date(century + int(year), _month(month), int(number))
    except (ValueError, KeyError, OverflowError):
        return None


def needs_order(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(_bare(text)))


def possible_orders(texts: Iterable[str]) -> tuple[set[str], str | None]:
    """The orders that read the most of these days, and a day whose meaning depends on it."""
    open_to_doubt = sorted(text for text in texts if needs_order(text))
    readings = {
        order: [day(text, order) for text in open_to_doubt] for order in ("dmy", "mdy", "ymd")
    }
    failures = {order: days.count(None) for order, days in readings.items()}
    best = {order for order, count in failures.items() if count == min(failures.values())}
    if "ymd" in best and len(best) > 1:
        # 24-01-15 is written so rarely that it counts only if it packs the days closer.
        spans = {order: _span(readings[order]) for order in best}
        if spans["ymd"] >= min(span for order, span in spans.items() if order != "ymd"):
            best.remove("ymd")
    differing = (
        text
        for i, text in enumerate(open_to_doubt)
        if len({readings[order][i] for order in best}) > 1
    )
    return (best if open_to_doubt else set()), next(differing, None)


def _bare(text: str) -> str:
    return _FILLER.sub(" ", _WEEKDAY.sub("", text)).strip()


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    for number, names in enumerate(_MONTHS, start=1):
        if len(text) >= 3 and any(name.startswith(text) for name in names.split()):
            return number
    raise ValueError(text)


def _span(days: list[date | None]) -> int:
    known = [day.toordinal() for day in days if day]
    return max(known, default=0) - min(known, default=0)
