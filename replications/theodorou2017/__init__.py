"""Theodorou and others (2017): an incident detector that switches between ARIMA and k-NN.

All eight roads of the ``incidents`` data are used. The paper's design is scored on the last seven
days. The tables whose names start with "two weeks" have a rolling origin over the last fourteen.
"""

QUICK = ("does_the_detector_match_the_paper", "what_does_a_collision_look_like")
TOLERANCE = 0.02
