"""Splits, tuning, backtests and scores."""

from tslib.evaluate.alarms import interval_rates, operator_scores
from tslib.evaluate.backtest import backtest
from tslib.evaluate.metrics import day_bootstrap, errors, interval_scores
from tslib.evaluate.roc import average_roc, detection_rates, large_errors
from tslib.evaluate.splits import DaySplit
from tslib.evaluate.tuning import tune_svr

__all__ = [
    "DaySplit",
    "average_roc",
    "backtest",
    "day_bootstrap",
    "detection_rates",
    "errors",
    "interval_rates",
    "interval_scores",
    "large_errors",
    "operator_scores",
    "tune_svr",
]
