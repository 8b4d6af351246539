"""Regressors, forecasters and detectors."""

from tslib.models.arima import ARIMA
from tslib.models.baselines import (
    ExpandingProfile,
    Forecaster,
    HistoricalProfile,
    Persistence,
    SeasonalNaive,
)
from tslib.models.bayesian import BayesianSVR
from tslib.models.boosting import PooledBoosting, network_model
from tslib.models.california import CaliforniaDetector
from tslib.models.conformal import ConformalRegressor
from tslib.models.detector import (
    DepartureDetector,
    Detector,
    IncidentDetector,
    KnownIncidents,
    NoIncidentWarning,
    linear_svm,
    search_C,
)
from tslib.models.gates import SoftGate, StateSwitch
from tslib.models.hybrid import Hybrid
from tslib.models.lagged import LagForecaster, standardized
from tslib.models.neighbours import NearestNeighbours, search_k
from tslib.models.quantiles import conformalize
from tslib.models.svr import FastSVR

__all__ = [
    "ARIMA",
    "BayesianSVR",
    "CaliforniaDetector",
    "ConformalRegressor",
    "DepartureDetector",
    "Detector",
    "ExpandingProfile",
    "FastSVR",
    "Forecaster",
    "HistoricalProfile",
    "Hybrid",
    "IncidentDetector",
    "KnownIncidents",
    "LagForecaster",
    "NearestNeighbours",
    "NoIncidentWarning",
    "Persistence",
    "PooledBoosting",
    "SeasonalNaive",
    "SoftGate",
    "StateSwitch",
    "conformalize",
    "linear_svm",
    "network_model",
    "search_C",
    "search_k",
    "standardized",
]
