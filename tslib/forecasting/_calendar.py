"""What is known about the future: public holidays, and the user's table of other inputs."""

import re
from collections.abc import Iterable
from datetime import date
from importlib.resources import files

import pandas as pd
from holidays import country_holidays

from tslib._messages import message
from tslib.forecasting._source import Source, in_zone_of, read
from tslib.prepare import time_step

Holidays = str | Iterable[str | date]
Known = dict[str, pd.Series | pd.DataFrame]


def holiday_dates(
    given: Holidays | None, table: pd.DataFrame, zone: object
) -> tuple[list[date], str]:
    """Return the holidays from the table's first year to well after its last, and their source."""
    why = ""
    if given is None:
        given = table.attrs.get("holidays") or _country_of(str(zone))
        why = f", going by the {'file' if 'holidays' in table.attrs else 'time zone'}"
    items = [given] if isinstance(given, str | date) else list(given)
    words = [word for item in items for word in str(item).replace(",", ";").split(";")]
    words = [word.strip() for word in words if word.strip().lower() not in ("", "none")]
    if why and len(names := {word for word in words if not word[0].isdigit()}) > 1:
        # Roads in several regions share only the national holidays.
        countries = {name.partition("-")[0] for name in names}
        words = list(countries) if len(countries) == 1 else []
    years, dates = range(table.index[0].year, table.index[-1].year + 3), set()
    for word in words:
        country, _, region = word.upper().partition("-")
        try:
            if word[0].isdigit():
                dates.add(date.fromisoformat(word[:10]))
            else:
                dates.update(country_holidays(country, region or None, years))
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
    folder = files("tzdata") / "zoneinfo"
    rows = re.findall(r"(?m)^(\w\w)\t\S+\t(\S+)", (folder / "zone.tab").read_text("utf-8"))
    countries = {name: country for country, name in rows}
    # An older name, such as US/Pacific, is a link to the present one.
    link = re.search(rf"(?m)^L (\S+) {re.escape(zone)}$", (folder / "tzdata.zi").read_text("utf-8"))
    return countries.get(zone) or countries.get(link[1] if link and "/" in zone else "", "")


def known_inputs(sources: Source | list[Source] | None, table: pd.DataFrame) -> Known:
    """Put each input on the table's clock, as far as it goes beyond the last reading."""
    step, known = time_step(table.index), {}
    parts = sources if isinstance(sources, list) else [] if sources is None else [sources]
    for source in parts:
        if isinstance(source, pd.DataFrame) and "link" in source:
            columns = source.drop(columns="link").select_dtypes(["number", "bool"])
            source = source.astype(dict.fromkeys(columns, float))
            tables = [read(source, {"link": "link", "value": name})[0] for name in columns]
        else:
            tables = [read(source, {}, value="*")[0]]
        for inputs in tables:
            inputs = in_zone_of(table, inputs)
            inputs = inputs[inputs.index.notna()].sort_index()
            own_step = inputs.index.diff().min()
            if own_step < step:
                inputs = inputs.resample(step, origin=table.index[0]).mean()
            clock = pd.date_range(table.index[0], inputs.index[-1] + own_step, freq=step)
            # A daily value holds for its whole day.
            inputs = inputs.reindex(clock, method="ffill", tolerance=own_step - pd.Timedelta("1s"))
            if inputs.columns.isin(table.columns).any():
                known[inputs.attrs.get("quantity", f"table {len(known) + 1}")] = inputs
            else:
                known |= dict(inputs.items())
    return known


def check_reach(known: Known, table: pd.DataFrame, steps: int) -> None:
    last = table.index[-1] + steps * time_step(table.index)
    for name, values in known.items():
        if not pd.DataFrame(values[: table.index[-1]]).notna().any(axis=None):
            raise ValueError(f"the known input {name!r} has no past values to learn from")
        if values.last_valid_index() < last:
            cause = f"the known input {name!r} ends at {values.last_valid_index()}"
            raise ValueError(f"{cause}, and must reach {last}, the last time to forecast")
