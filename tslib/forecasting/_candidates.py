"""The models that a link may get, all fitted to the same days."""

from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from tslib.forecasting._plan import Request, patience
from tslib.forecasting._svr import StepwiseSVR
from tslib.models import ExpandingProfile, network_model
from tslib.prepare import QUEUE_SHARE, in_queue, time_step, usual

# The fit for the validation days only picks a winner, which a few large steps can do.
_QUICK = {"max_rows": 100_000, "regressor__max_iter": 50, "regressor__learning_rate": 0.25}
_QUICK["regressor__max_leaf_nodes"] = 31


class Candidates:
    def __init__(
        self, history: pd.DataFrame, request: Request, like: Self | None = None, quick: bool = False
    ) -> None:
        """Fit the models. The intervals keep the shape that an earlier fit, `like`, gave them."""
        trees = network_model(request.steps, None if like else request.level)
        trees.adaptive, trees.patience = True, patience(history)
        trees.holidays, trees.known = request.holidays, request.known
        self.models: dict = {"boosting": trees, "profile": ExpandingProfile(1, request.holidays)}
        if request.model == "svr":
            self.models["svr"] = StepwiseSVR(request.steps)
        if request.regressor is not None:
            own = make_pipeline(SimpleImputer(), StandardScaler(), request.regressor)
            self.models["regressor"] = clone(trees).set_params(regressor=own, level=None)
        # Whichever model makes the forecast, the trees' quantiles give its interval a shape.
        if quick or request.model not in ("auto", "boosting"):
            trees.set_params(**_QUICK)
        for model in self.models.values():
            model.fit(history)
        trees.ends_ = like.models["boosting"].ends_ if like else trees.ends_
        self.median, self.bounds = history.median(), _bounds(history, request.subject)

    def forecast(self, table: pd.DataFrame, asked: pd.DataFrame) -> pd.DataFrame:
        """Return each model's forecast in a column, for every link and every row of `asked`."""
        made = {name: model.predict_at(table, asked) for name, model in self.models.items()}
        rows = made["boosting"].assign(**{name: made[name]["forecast"] for name in made})
        latest, origins = table.ffill(limit=patience(table)), pd.DatetimeIndex(asked["origin"])
        rows["persistence"] = latest.reindex(origins).to_numpy().ravel("F")
        normal = usual(table, holidays=self.models["profile"].holidays, at=origins.unique())
        rows["deviation"] = abs(rows["persistence"] - normal.reindex(origins).to_numpy().ravel("F"))
        rows["actual"] = table.reindex(asked["time"]).to_numpy().ravel("F")
        rows["steps"] = (rows["time"] - rows["origin"]) // time_step(table.index)
        # Intervals are sized for each state of the road, and for 1, 2, 3-4, 5-8, ... steps ahead.
        median, latest = rows["link"].map(self.median), rows["persistence"]
        low, high = in_queue(latest, median), latest > median / QUEUE_SHARE
        rows["state"] = np.select([low, high], [-1, 1], 0).astype("int8")
        size = rows["profile"].abs() + median.abs() / 10
        rows["apart"] = (rows["boosting"] - rows["profile"]).abs() / size
        rows["reach"] = np.ceil(np.log2(rows["steps"])).astype(int)
        return rows

    def bounded(self, rows: pd.DataFrame) -> pd.DataFrame:
        least, most = self.bounds.loc[rows["link"]].to_numpy().T
        ends = ("forecast", "lower", "upper")
        return rows.assign(**{end: rows[end].to_numpy().clip(least, most) for end in ends})


def _bounds(history: pd.DataFrame, subject: str) -> pd.DataFrame:
    """Stop at 0 unless a link has been below it, and at the whole for a share."""
    most, label = history.max(), history.columns + " " + subject
    is_share = label.str.contains(r"(?i)%|percent|fraction|(?<![a-z])occ(?:up|\b|_)")
    is_share |= (history == 100).mean() > 0.02  # It is held at 100 by a ceiling.
    whole = np.where((most <= 1) & ~label.str.contains("%|ercent"), 1.0, 100.0)
    most = np.where(is_share & (most <= whole), whole, np.inf)
    return pd.DataFrame({"least": (history.min() < 0).map({True: -np.inf, False: 0}), "most": most})
