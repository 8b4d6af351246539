"""A three-week trial on each link, with intervals and tests."""

import pandas as pd
from scipy.stats import wilcoxon
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.santos2019.protocol import SVR, TEST_START
from tslib.datasets import load
from tslib.evaluate import diebold_mariano, gain_interval
from tslib.prepare import embed


def _three_weeks(series: pd.Series) -> pd.DataFrame:
    """The absolute errors of least squares and the SVR, 30 minutes ahead, on a rolling origin."""
    X, y = embed(series, 4, horizon=6)
    weeks = []
    for start in pd.date_range(end=TEST_START, periods=3, freq="7D"):
        past = X.index < start
        week = ~past & (X.index < start + pd.Timedelta(days=7))
        misses = {}
        for name, model in {"line": LinearRegression(), "SVR": clone(SVR)}.items():
            misses[name] = (y[week] - model.fit(X[past], y[past]).predict(X[week])).abs()
        weeks.append(pd.DataFrame(misses))
    return pd.concat(weeks)


def _gain_over_line(rows: pd.DataFrame) -> dict:
    daily = rows.resample("D").mean().dropna()
    skill = gain_interval(daily, "SVR", "line")
    gain, daily_gain = rows["line"] - rows["SVR"], daily["line"] - daily["SVR"]
    return {
        **skill,
        "p by row": diebold_mariano(rows, "SVR", "line", horizon=1)["p"],
        "p by day": diebold_mariano(daily, "SVR", "line")["p"],
        "Wilcoxon p": wilcoxon(daily_gain).pvalue,
        "days won": (daily_gain > 0).sum(),
        "median day": daily_gain.median() / daily["line"].mean(),
        "worst day": daily_gain.min() / daily["line"].mean(),
        "correlation of rows": gain.asfreq("5min").autocorr(),
        "correlation of days": daily_gain.asfreq("D").autocorr(),
    }


def run() -> Tables:
    misses = {link: _three_weeks(series) for link, series in load("london").observed.items()}
    # Each link's errors are a share of its line's, so that all links count equally.
    shares = []
    for rows in misses.values():
        daily = rows.resample("D").mean()
        shares.append(daily / daily["line"].mean())
    of_network = pd.concat(shares).groupby(level=0).mean()
    pooled = gain_interval(of_network, "SVR", "line", relative=False)
    pooled["p by day"] = diebold_mariano(of_network, "SVR", "line")["p"]
    by_link = {link: _gain_over_line(rows) for link, rows in misses.items()}
    weekly = (of_network["line"] - of_network["SVR"]).resample("7D").mean()
    return {
        "SVR over a line, by week": weekly.rename(lambda day: f"{day:%d %B}").to_frame("gain"),
        "SVR over a line": pd.DataFrame(by_link).T,
        "SVR over a line, pooled": pooled.to_frame("all links").T,
    }
