"""From raw tables to model inputs: lags, travel times, filled gaps, queues, incident labels."""

from tslib.prepare.faults import find_faults
from tslib.prepare.fill import Filled, fill_gaps
from tslib.prepare.incidents import (
    align_labels,
    driving_order,
    label_intervals,
    match_events,
    merge_reports,
    training_set,
)
from tslib.prepare.lags import embed, time_step, to_target_time, usual, windows
from tslib.prepare.queues import QUEUE_SHARE, in_queue
from tslib.prepare.road_features import adjacent, context_features, find_neighbours, paper_features
from tslib.prepare.rush_hour import (
    rush_hour_origins,
    rush_hour_table,
    special_days,
    tollgate_volumes,
)
from tslib.prepare.travel_time import ZeroSpeedWarning, current_time, experienced_time, sections
from tslib.prepare.unusual_days import with_unusual_days

__all__ = [
    "QUEUE_SHARE",
    "Filled",
    "ZeroSpeedWarning",
    "adjacent",
    "align_labels",
    "context_features",
    "current_time",
    "driving_order",
    "embed",
    "experienced_time",
    "fill_gaps",
    "find_faults",
    "find_neighbours",
    "in_queue",
    "label_intervals",
    "match_events",
    "merge_reports",
    "paper_features",
    "rush_hour_origins",
    "rush_hour_table",
    "sections",
    "special_days",
    "time_step",
    "to_target_time",
    "tollgate_volumes",
    "training_set",
    "usual",
    "windows",
    "with_unusual_days",
]
