"""A result in words, for the console and for the report."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tslib._messages import Fix, Message, message, reworded
from tslib.evaluate import gain_interval
from tslib.prepare import QUEUE_SHARE

ForecastResult: TypeAlias = Any  # Its module imports this one.
_MOST_STEPS_SHOWN = 24
_FEWEST_TO_JUDGE = 30
_MOST_NAMES = 10
_SHOWN = {"mae": "MAE", "gain": "gain", "coverage": "coverage", "width": "width", "rmse": "RMSE"}
_SHOWN |= {"persistence": "persistence MAE", "profile": "profile MAE", "n": "n"}


def summary(result: ForecastResult, spell: Callable[[Fix], str]) -> str:
    table = score_table(result, "minutes")
    widths = [max(len(name), 6) + 1 for name in table]
    # Evenly spaced steps, the first and the last among them.
    shown = np.linspace(0, len(table) - 1, min(len(table), _MOST_STEPS_SHOWN))
    scores = table.iloc[shown.round().astype(int)].to_string(index=False, col_space=widths)
    lines = [*headline(result), result.assumed[0], period(result), "", scores, ""]
    lines += [textwrap.fill(line, 90) for line in (key(result), *verdict(result))]
    lines += remarks(result)
    return "\n".join(reworded(line, spell) if isinstance(line, Message) else line for line in lines)


def length(minutes: float) -> str:
    """Write 90 as "90 minutes", 1440 as "24 hours" and 2880 as "2 days"."""
    number, name = minutes, "minute"
    if minutes % 60 == 0:
        is_days = minutes % 1440 == 0 and minutes > 1440
        number, name = (minutes / 1440, "day") if is_days else (minutes / 60, "hour")
    return f"{number:g} {name}{'' if number == 1 else 's'}"


def furthest(result: ForecastResult) -> str:
    return length(result.scores["minutes"].max())


def unit(result: ForecastResult) -> str:
    return repr(str(result.unit))[1:-1] if result.unit else "the data's unit"


def headline(result: ForecastResult) -> list[str]:
    # The rows decide, since another model stands in where the chosen one lacks its inputs.
    used = result.forecasts.drop_duplicates(["link", "model"]).sort_values("model")
    models = used.groupby("link")["model"].agg(" with ".join).value_counts()
    chosen = ", ".join(f"{name} for {count:,}" for name, count in models.items())
    subject = repr(result.quantity) if result.quantity else "the readings"
    subject += f", in {unit(result)}," if result.unit and str(result.unit) not in subject else ""
    links = f"{models.sum():,} of {models.sum() + len(result.skipped):,} links"
    lines = [f"Forecasts of {subject} for {links}, from {result.forecasts['origin'].iloc[0]}."]
    if (asked := length(result.horizon / pd.Timedelta("1min"))) != furthest(result):
        step = length(result.scores["minutes"].min())
        lines.append(f"They reach {furthest(result)}, not {asked}, as the data's step is {step}.")
    return [*lines, f"Models: {chosen}."]


def period(result: ForecastResult) -> str:
    first, last = result.backtest["origin"].min(), result.backtest["time"].max()
    dates = f"from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
    return f"Backtest {dates}, on days that its choices and its fit had not seen:"


def key(result: ForecastResult) -> str:
    return (
        f"Errors and widths are in {unit(result)}. The gain is the share of the better baseline's "
        "MAE that is saved. Persistence repeats the latest reading, and the profile is the "
        "historical average at that time of day."
    )


def verdict(result: ForecastResult) -> list[str]:
    links = result.summary("link")
    coverage = (links["coverage"] * links["n"]).sum() / links["n"].sum()
    lines = _gains(result)
    lines.append(f"The {100 * result.level:g}% intervals held {coverage:.1%} of the readings.")
    if coverage < result.level - 0.05:
        lines.append("That is too few: the test days and those before them differ. Look at both.")
    if coverage > result.level + 0.06:
        lines.append("That is more than was asked for, so they are wider than they need be.")
    lines += _queues(result)
    if beaten := (links["mae"] > links[["persistence", "profile"]].min(axis="columns")).sum():
        lines.append(f"A baseline would have done better on {beaten:,} of {len(links):,} links.")
    return lines


def _gains(result: ForecastResult) -> list[str]:
    """Give the gain over each baseline at the full horizon, the smaller one first."""
    tested = result.backtest.set_index("time")
    losses = tested[["forecast", "persistence", "profile"]].sub(tested["actual"], axis=0).abs()
    mae, lines = losses.mean(), []
    for name in mae[mae > 0].drop("forecast", errors="ignore").sort_values().index:
        gain, doubt = 1 - mae["forecast"] / mae[name], ""
        if tested.index.normalize().nunique() > 1:
            _, low, high = gain_interval(losses, "forecast", name)
            doubt = f" (95% confidence interval: {low:z.0%} to {high:z.0%})"
        lines.append(f"The gain over {name}, {furthest(result)} ahead, is {gain:z.0%}{doubt}.")
    return lines


def _queues(result: ForecastResult) -> list[str]:
    """Give the coverage in queues, or on both sides of normal if a queue could be either."""
    sides = {"low": f"below {QUEUE_SHARE:.0%}", "high": f"above {1 / QUEUE_SHARE:.0%}"}
    label = f"{result.quantity or ''} {result.unit or ''}".lower()
    cases = {"low": "From a low reading", "high": "From a high reading"}
    if re.search(r"speed|mph|kph|km/?h|m/s", label):
        cases = {"low": "In queues"}
    elif re.search(r"flow|volume|count|veh", label):
        cases = {"high": "In heavy traffic"}
    elif re.search(r"time|occupancy|s/m", label):
        cases = {"high": "In queues"}
    lines = []
    for state, case in cases.items():
        if state in result.states.index:
            coverage, n = result.states.loc[state]
            held = f"they held {coverage:.1%} of {n:,.0f}, {furthest(result)} ahead"
            doubt = ", which is too few to judge by" if n < _FEWEST_TO_JUDGE else ""
            lines.append(f"{case} (starting {sides[state]} of the link's median), {held}{doubt}.")
    return lines or ["The test days had no queues, so the intervals are untested in one."]


def remarks(result: ForecastResult) -> list[str]:
    # repr shows where a name ends, and keeps its control characters from the terminal.
    lines: list[str] = [message(f"Skipped {k!r}, ", why, ".") for k, why in result.skipped.items()]
    alike: dict[str, list[str]] = {}
    for link, note in result.notes.items():
        alike.setdefault(note, []).append(repr(link))
    for note, links in alike.items():
        shown = links[:_MOST_NAMES]
        more = f" and {len(links) - len(shown):,} more" if len(shown) < len(links) else ""
        lines.append(message(f"Note on {', '.join(shown)}{more}: ", note, "."))
    return lines


def score_table(result: ForecastResult, by: str) -> pd.DataFrame:
    table = result.summary(by)[list(_SHOWN)]
    return formatted(table.rename(index=length).rename_axis("ahead") if by == "minutes" else table)


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.copy()
    for column in table.select_dtypes("number"):
        form = {"gain": "{:z.0%}", "coverage": "{:.1%}", "n": "{:,}"}.get(column)
        shown[column] = table[column].map(form.format if form else figure, na_action="ignore")
    return shown.fillna("-").rename(columns=_SHOWN).reset_index()


def figure(value: float) -> str:
    return f"{value:,.{int(abs(value) < 100)}f}" if abs(value) >= 10 else f"{value:#.3g}"
