"""Lin, Zhang and Selpi (2018): does scaling the inputs improve SVR at the tollgates?

The paper does not say how it cross-validated. "Validation" here is three folds of whole days,
dealt out in turn. Its training weeks' single trips are not public, so the Complementary method
uses link times that pool all routes.
"""

from tslib.studies.lin2018._deletion import deletion_experiment
from tslib.studies.lin2018._pooled import pooled_forecasts
from tslib.studies.lin2018._protocol import (
    Task,
    cherkassky_ma,
    median_forecasts,
    route_mape,
    svr_forecasts,
    tasks,
)

__all__ = [
    "Task",
    "cherkassky_ma",
    "deletion_experiment",
    "median_forecasts",
    "pooled_forecasts",
    "route_mape",
    "svr_forecasts",
    "tasks",
]
