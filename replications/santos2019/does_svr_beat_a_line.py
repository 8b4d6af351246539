"""A three-week trial on each link, with intervals and tests."""

import pandas as pd
from scipy.stats import ttest_1samp, wilcoxon
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

from replications.records import Tables
from replications.santos2019.protocol import (
    SVR,
    TEST_START,
)
from tslib.datasets import load
from tslib.evaluate import day_bootstrap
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
    skill = day_bootstrap(daily, lambda days: 1 - days["SVR"].mean() / days["line"].mean())
    gain, daily_gain = rows["line"] - rows["SVR"], daily["line"] - daily["SVR"]
    return {
        **skill,
        "p by row": ttest_1samp(gain, 0).pvalue,
        "p by day": ttest_1samp(daily_gain, 0).pvalue,
        "Wilcoxon p": wilcoxon(daily_gain).pvalue,
        "days won": (daily_gain > 0).sum(),
        "median day": daily_gain.median() / daily["line"].mean(),
        "worst day": daily_gain.min() / daily["line"].mean(),
        "correlation of rows": gain.asfreq("5min").autocorr(),
        "correlation of days": daily_gain.asfreq("D").autocorr(),
    }


def run() -> Tables:
    misses = {link: _three_weeks(series) for link, series in load("london").observed.items()}
    shares = pd.DataFrame()
    for link, rows in misses.items():
        daily = rows.resample("D").mean()
        shares[link] = (daily["line"] - daily["SVR"]) / daily["line"].mean()
    of_network = shares.mean(axis="columns")
    pooled = day_bootstrap(of_network.to_frame("gain"), lambda days: days["gain"].mean())
    pooled["p by day"] = ttest_1samp(of_network, 0).pvalue
    by_link = {link: _gain_over_line(rows) for link, rows in misses.items()}
    return {
        "SVR over a line": pd.DataFrame(by_link).T,
        "SVR over a line, pooled": pooled.to_frame("all links").T,
    }
