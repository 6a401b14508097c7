"""Grouping moments into days or weeks, in the site's time zone."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.utils import timezone

MOST_DAYS = 31


def days(moments: Sequence[datetime]) -> list[date]:
    zone = timezone.get_current_timezone()
    return [moment.astimezone(zone).date() for moment in moments]


def starts(moments: Sequence[datetime]) -> list[date]:
    """Each moment's day, or its week's Monday if there are too many days to plot."""
    dates = days(moments)
    if len(set(dates)) <= MOST_DAYS:
        return dates
    return [day - timedelta(days=day.weekday()) for day in dates]
