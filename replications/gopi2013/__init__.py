"""Gopi and others (2013): can the error bar of Bayesian SVR foresee a large error?"""

QUICK = ("is_one_week_enough_to_learn_from",)
# Rounding can tip the evidence search to a neighbouring setting, and a rate may rest on few events.
TOLERANCE = 0.05
