"""What is known about the future: public holidays, and the user's table of other inputs."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from importlib.resources import files

import pandas as pd
from holidays import HolidayBase, country_holidays

from tslib._messages import message
from tslib.forecasting._plan import DAY
from tslib.forecasting._source import Source, in_zone_of, is_wide, read
from tslib.prepare import time_step

Holidays = str | Iterable[str | date]


def holiday_dates(given: Holidays | None, table: pd.DataFrame, zone: str) -> tuple[list[date], str]:
    """Return the holidays from the table's first year to well after its last, and their source."""
    why, dates, years = "", set(), range(table.index[0].year, table.index[-1].year + 3)
    if isinstance(given, HolidayBase):  # It makes each year's dates only when they are asked for.
        given = [day for day in pd.date_range(str(years[0]), f"{years[-1]}-12-31") if day in given]
    elif given is None:
        given = table.attrs.get("holidays") or _country_of(zone)
        why = f", going by the {'file' if 'holidays' in table.attrs else 'time zone'}"
    typed = ",".join(map(str, given if pd.api.types.is_list_like(given) else [given]))
    words = [word for word in map(str.strip, typed.upper().split(",")) if word not in ("", "NONE")]
    if why and len(names := [word for word in words if not word[0].isdigit()]) > 1:
        # Roads in several regions share only their country's holidays.
        words = [names[0][:2]] if len({name[:2] for name in names}) == 1 else []
    for word in words:
        try:
            if word[0].isdigit():
                dates.add(date.fromisoformat(word[:10]))
            else:
                dates.update(country_holidays(word.split("-")[0], word.partition("-")[2], years))
        except (NotImplementedError, ValueError):
            if not why:
                cause = f"{word!r} is neither a calendar of the holidays package nor a date; "
                raise ValueError(f"{cause}write it like US, DE-NW or 2025-12-25") from None
    if not dates:
        return [], message("No holidays were assumed; ", {"holidays": ...}, " names a calendar.")
    named = ", ".join(word for word in words if not word[0].isdigit()) or "a list of dates"
    return sorted(dates), f"Holidays: those of {named}{why}."


def _country_of(zone: str) -> str:
    """Return the country whose time zone this is, or nothing for one such as UTC."""
    zones, links = (files("tzdata") / "zoneinfo" / name for name in ("zone.tab", "tzdata.zi"))
    # An older name, such as US/Pacific, is a link to the present one.
    names = [zone, *re.findall(rf"(?m)^L (\S+) {re.escape(zone)}$", links.read_text("utf-8"))]
    rows = re.findall(r"(?m)^(\w\w)\t\S+\t(\S+)", zones.read_text("utf-8"))
    return next((country for name in names for country, own in rows if own == name), "")


def known_inputs(given: Source | None, table: pd.DataFrame, steps: int, old: dict | None) -> dict:
    """Put each input on the table's clock. In an update, it is laid over the `old` one."""
    step, known = time_step(table.index), dict(old or {})
    tables = [] if given is None else list(_tables(given))
    for number, inputs in enumerate(tables, start=1):
        inputs = in_zone_of(table, inputs).sort_index()
        # A daily value holds for its whole day, though one day a year may have only 23 hours.
        gap = inputs.index.diff().min()
        lasts = max(step, gap.round("D") if gap > 0.9 * DAY else gap)
        means = inputs.resample(step, origin=table.index[0]).mean()
        clock = pd.date_range(means.index[0], means.index[-1] + lasts - step, freq=step)
        means = means.reindex(clock).ffill(limit=lasts // step - 1) if lasts >= 2 * step else means
        own = {inputs.attrs.get("quantity", f"table {number} of {len(tables)}"): means}
        for name, values in (own if inputs.columns.isin(table.columns).any() else means).items():
            known[name] = values.combine_first(known[name]) if name in known else values
    origin, last = table.index[-1], table.index[-1] + steps * step
    for name, values in known.items():
        if values.dropna(how="all")[:origin].empty or values.last_valid_index() < last:
            cause = f"the known input {name!r} must cover the past readings and reach {last}"
            raise ValueError(f"{cause}, but it has values up to {values.last_valid_index()}")
        if old is not None and name not in old:
            raise ValueError(f"the known input {name!r} was not given to forecast")
    return known


def _tables(given: Source) -> Iterator[pd.DataFrame]:
    """Yield the table of each input that links have their own of, or one table of all the rest."""
    for source in given if isinstance(given, list) else [given]:
        names: Iterable[str] = []
        if isinstance(source, pd.DataFrame):
            source = source.rename(columns={"unique_id": "link"})  # As mlforecast calls it.
            source = source.astype(dict.fromkeys(source.select_dtypes(bool), float))
            names = source.drop(columns="link").select_dtypes("number") if "link" in source else []
        ways = [{"link": "link", "value": name} for name in names]
        for options in ways or [{} if is_wide(source) else {"value": "*"}]:
            yield read(source, options, keep_faults=True)[0]
