"""What a run gives back, and how it is put into words."""

import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tslib._messages import Fix, in_python, message, reworded
from tslib.evaluate import gain_interval
from tslib.forecasting._advice import spelled
from tslib.prepare import QUEUE_SHARE

_MOST_STEPS_SHOWN = 24
_FEWEST_TO_JUDGE = 30
_HEADINGS = {
    "rmse": "RMSE",
    "mae": "MAE",
    "persistence": "persistence MAE",
    "profile": "profile MAE",
}


@dataclass(frozen=True, repr=False, eq=False)
class ForecastResult:
    """What :func:`forecast` returns. Printing it gives the summary that the command prints.

    Attributes
    ----------
    forecasts : DataFrame
        ``link, origin, time, forecast, lower, upper, model``, for every link and step.
    scores : DataFrame
        The backtest of each ``link``, at each number of ``minutes`` ahead: the chosen
        ``model``, the number ``n`` of forecasts, their ``rmse`` and ``mae``, the MAE of
        ``persistence`` and of the ``profile`` on the same rows, and the intervals'
        ``coverage`` and mean ``width``. In a large run, the steps short of the full horizon
        are scored on an even sample of the origins.
    backtest : DataFrame
        The test days' single forecasts at the full horizon: ``link, origin, time, actual,
        forecast, lower, upper, persistence, profile``.
    skipped : dict of str to str
        The links that have no forecast, each with the reason.
    notes : dict of str to str
        The links whose forecast needs care, each with the reason.
    level : float
        The share of actual values that the intervals are meant to hold.
    states : DataFrame
        The ``coverage`` and number ``n`` of the rows of `backtest`, by the reading at the origin:
        ``low`` is below 70% of the link's median, ``high`` is above the median divided by 0.7,
        and ``normal`` is between. A queue is a low speed or a high travel time.
    quantity, unit : str or None
        What was forecast, and in what unit, if the file says.
    horizon : Timedelta
        The horizon that was asked for.

    Examples
    --------
    >>> from tslib import forecast
    >>> from tslib.datasets import load
    >>> table = load("london", source="simulated").values.iloc[:, :1].assign(broken=0.1)
    >>> forecast(table, "5min").skipped
    {'broken': 'constant: every reading since ... is 0.1'}
    """

    forecasts: pd.DataFrame
    scores: pd.DataFrame
    backtest: pd.DataFrame
    skipped: dict[str, str]
    notes: dict[str, str]
    level: float
    states: pd.DataFrame
    quantity: str | None
    unit: str | None
    horizon: pd.Timedelta

    def summary(self, by: str = "minutes") -> pd.DataFrame:
        """Pool the backtest by ``"minutes"`` ahead, by ``"link"`` or by ``"model"``.

        The columns are those of `scores`, and ``skill``: one minus the MAE divided by that of
        persistence.
        """
        if by not in ("minutes", "link", "model"):
            raise ValueError(f"by must be 'minutes', 'link' or 'model', not {by!r}")
        scores = self.scores.set_index(by)
        means = scores[["rmse", "mae", "persistence", "profile", "coverage", "width"]]
        n = scores["n"].groupby(by, sort=False).sum()
        totals = means.assign(rmse=means["rmse"] ** 2).mul(scores["n"], axis="index")
        pooled = totals.groupby(by, sort=False).sum().div(n, axis="index")
        pooled.insert(4, "skill", 1 - pooled["mae"] / pooled["persistence"])
        return pooled.assign(rmse=pooled["rmse"] ** 0.5, n=n)

    def in_words(self, spell: Callable[[Fix], str] = in_python) -> str:
        """Return the summary. `spell` writes the options that it names, given as a dictionary."""
        table = formatted(self.summary())
        widths = [max(len(name), 6) + 1 for name in table]
        # Evenly spaced steps, the first and the last among them.
        shown = np.linspace(0, len(table) - 1, min(len(table), _MOST_STEPS_SHOWN))
        scores = table.iloc[shown.round().astype(int)].to_string(index=False, col_space=widths)
        lines = [*headline(self), "", scores, "", textwrap.fill(key(self), 90), *verdict(self)]
        return "\n".join(lines + [reworded(line, spell) for line in remarks(self, most_names=10)])

    def __repr__(self) -> str:
        return self.in_words()


def subject(result: ForecastResult) -> str:
    """Say what was forecast. A heading's control characters are kept from the terminal."""
    words = f"{result.quantity!r}" if result.quantity else "the readings"
    if result.unit and str(result.unit) not in words:
        words += f", in {unit(result)},"
    return words


def unit(result: ForecastResult) -> str:
    return repr(str(result.unit))[1:-1] if result.unit else "the data's unit"


def headline(result: ForecastResult) -> list[str]:
    # The rows decide, since another model stands in where the chosen one lacks its inputs.
    used = result.forecasts.drop_duplicates(["link", "model"]).sort_values("model")
    models = used.groupby("link")["model"].agg(" with ".join)[result.scores["link"].unique()]
    models = models.value_counts()
    chosen = ", ".join(f"{name} for {count:,}" for name, count in models.items())
    tested, total = result.backtest, models.sum() + len(result.skipped)
    origin, first = result.forecasts[["origin", "time"]].iloc[0]
    lines = [
        f"Forecasts of {subject(result)} for {models.sum():,} of {total:,} links, from {origin}.",
        f"Models: {chosen}.",
        f"Backtest from {tested['origin'].min():%Y-%m-%d %H:%M} to "
        f"{tested['time'].max():%Y-%m-%d %H:%M}, on days that no choice or fit had seen:",
    ]
    if result.horizon < first - origin:
        lines.insert(
            1,
            f"They are one step ahead, {spelled(first - origin)}, because the horizon of "
            f"{spelled(result.horizon)} is shorter than the data's step.",
        )
    return lines


def key(result: ForecastResult) -> str:
    return (
        f"Errors and widths are in {unit(result)}. Skill is the share of persistence's MAE that is "
        "saved: 0% is no better than repeating the latest reading, and 100% is perfect."
    )


def verdict(result: ForecastResult) -> list[str]:
    links = result.summary("link")
    coverage = (links["coverage"] * links["n"]).sum() / links["n"].sum()
    lines = _skill(result)
    lines.append(f"The {100 * result.level:g}% intervals held {coverage:.1%} of the readings.")
    if coverage < result.level - 0.05:
        lines.append("That is too few: the test days and those before them differ. Look at both.")
    if coverage > result.level + 0.06:
        lines.append("That is more than was asked for, so they are wider than they need be.")
    lines += _queues(result)
    if beaten := (links["mae"] > links[["persistence", "profile"]].min(axis="columns")).sum():
        lines.append(f"A baseline would have done better on {beaten:,} of {len(links):,} links.")
    return lines


def _skill(result: ForecastResult) -> list[str]:
    """Give the skill at the full horizon with its interval, if there are days enough for one."""
    tested = result.backtest.set_index("time")
    losses = tested[["forecast", "persistence"]].sub(tested["actual"], axis="index").abs()
    if tested.index.normalize().nunique() < 2 or not losses["persistence"].any():
        return []
    skill, low, high = gain_interval(losses, "forecast", "persistence")
    return [
        f"The skill {result.scores['minutes'].max():g} minutes ahead is {skill:z.0%}, "
        f"with a 95% confidence interval of {low:z.0%} to {high:z.0%}."
    ]


def _queues(result: ForecastResult) -> list[str]:
    """Give the coverage in queues, or on both sides of normal if a queue could be either."""
    low = f"below {QUEUE_SHARE:.0%} of the link's median"
    high = f"above {1 / QUEUE_SHARE:.0%} of the link's median"
    label = f"{result.quantity or ''} {result.unit or ''}".lower()
    if re.search(r"speed|mph|kph|km/?h|m/s", label):
        cases = {"low": f"In queues (a speed {low} at the origin)"}
    elif re.search(r"flow|volume|count|veh", label):
        cases = {"high": f"In heavy traffic (a count {high} at the origin)"}
    elif re.search(r"time|occupancy|s/m", label):
        cases = {"high": f"In queues (a reading {high} at the origin)"}
    else:
        cases = {
            "low": f"From a reading {low} (for speeds, a queue)",
            "high": f"From a reading {high} (for times, a queue)",
        }
    lines = []
    for state, case in cases.items():
        if state in result.states.index:
            coverage, n = result.states.loc[state]
            minutes = result.scores["minutes"].max()
            held = f"they held {coverage:.1%} of {n:,.0f}, {minutes:g} minutes ahead"
            doubt = ", which is too few to judge by" if n < _FEWEST_TO_JUDGE else ""
            lines.append(f"{case},\n  {held}{doubt}.")
    return lines or ["The test days had no queues, so the intervals are untested in one."]


def remarks(result: ForecastResult, most_names: int | None = None) -> list[str]:
    # repr shows where a name ends, and keeps its control characters from the terminal.
    lines: list[str] = [
        message(f"Skipped {link!r}, ", why, ".") for link, why in result.skipped.items()
    ]
    alike: dict[str, list[str]] = {}
    for link, note in result.notes.items():
        alike.setdefault(note, []).append(repr(link))
    for note, links in alike.items():
        shown = links[:most_names]
        more = f" and {len(links) - len(shown):,} more" if len(shown) < len(links) else ""
        lines.append(message(f"Note on {', '.join(shown)}{more}: ", note, "."))
    return lines


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.copy()
    for column in table.select_dtypes("number"):
        form = {"skill": "{:.0%}", "coverage": "{:.1%}", "n": "{:,}"}.get(column)
        shown[column] = table[column].map(form.format if form else _figure, na_action="ignore")
    return shown.fillna("-").rename(columns=_HEADINGS).reset_index()


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 10 else f"{value:#.3g}"
