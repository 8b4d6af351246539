"""Santos and Castillo (2019): embedding dimensions and a grid search, on London's link 2112.

The experiments on that link follow the study: the days are joined end to end, the first 4,143
windows are for training, and the folds are shuffled. Those on all 24 links are this book's own.
They leave out imputed values and windows that cross a night, and test on the last 7 days, or on a
rolling origin over the last 21.
"""

QUICK = ("does_the_forecast_reproduce", "does_svr_beat_persistence")
TOLERANCE = 0.005
