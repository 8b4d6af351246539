"""What each group of the network model's inputs is worth."""

import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline

from replications.records import Tables
from replications.theodorou2017.protocol import TEST_START
from tslib import datasets
from tslib.evaluate import backtest, gain_interval
from tslib.models import network_model


def _group_of(name: str) -> str:
    """Sort the network model's inputs into the groups that the chapter on boosting lists."""
    words = {
        "other links": ["neighbour", "network"],
        "the link's character": ["link's", "noise"],
        "clock": ["hour", "weekend", "day of week"],
        "usual day": ["usual", "departure", "median change", "median at target", "same weekday"],
        "step": ["steps ahead"],
    }
    for group, marks in words.items():
        if any(mark in name for mark in marks):
            return group
    return "recent values"


def _worth_of_inputs(table: pd.DataFrame, start: pd.Timestamp) -> dict[str, pd.Series]:
    """How much the MAE 30 minutes ahead rises without each group, in the week before `start`."""
    table, first = table[table.index < start], start - pd.Timedelta(days=7)
    names = network_model(horizon=6).fit(table[table.index < first]).columns_

    def daily_misses(without: list[str]) -> pd.Series:
        model = network_model(horizon=6)
        others = make_column_transformer(("drop", without), remainder="passthrough")
        model.set_params(regressor=make_pipeline(others, model.regressor))
        rows = backtest(model, table, first).set_index("time")
        return (rows["actual"] - rows["forecast"]).abs().resample("D").sum()

    whole, worth = daily_misses([]), {}
    for group, members in names.groupby(names.map(_group_of)).items():
        if group != "step":
            days = pd.DataFrame({"with": whole, "without": daily_misses(list(members))})
            gain, low, high = gain_interval(days, "without", "with")
            rise = {"value": -gain, "low": -high, "high": -low}
            worth[group] = pd.Series(rise | {"inputs": len(members)})
    return worth


def run() -> Tables:
    london, freeways = datasets.load("london"), datasets.load("incidents")
    freeway = freeways.observed.loc[:, freeways.links["road"] == "SR57-S"]
    roads = {
        "streets": (london.observed, pd.Timestamp("2011-01-24")),
        "freeway": (freeway, pd.Timestamp(TEST_START)),
    }
    return {
        f"worth of inputs, {road}": pd.DataFrame(_worth_of_inputs(*case)).T
        for road, case in roads.items()
    }
