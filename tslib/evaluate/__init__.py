"""Splits, tuning, backtests, scores, and the comparison of models."""

from tslib.evaluate.alarms import interval_rates, operator_scores
from tslib.evaluate.backtest import backtest
from tslib.evaluate.comparison import backtest_all, compare
from tslib.evaluate.lookahead import LookaheadError, check_lookahead
from tslib.evaluate.metrics import (
    day_bootstrap,
    errors,
    interval_scores,
    mase,
    mase_scale,
    winkler_scores,
)
from tslib.evaluate.roc import average_roc, detection_rates, large_errors
from tslib.evaluate.significance import diebold_mariano, gain_interval
from tslib.evaluate.splits import DaySplit
from tslib.evaluate.tuning import tune_svr

__all__ = [
    "DaySplit",
    "LookaheadError",
    "average_roc",
    "backtest",
    "backtest_all",
    "check_lookahead",
    "compare",
    "day_bootstrap",
    "detection_rates",
    "diebold_mariano",
    "errors",
    "gain_interval",
    "interval_rates",
    "interval_scores",
    "large_errors",
    "mase",
    "mase_scale",
    "operator_scores",
    "tune_svr",
    "winkler_scores",
]
