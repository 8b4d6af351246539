"""Lin, Zhang and Selpi (2018): does scaling the inputs improve SVR at the tollgates?

The paper does not say how it cross-validated. "Validation" here is three folds of whole days,
dealt out in turn. Its training weeks' single trips are not public, so the Complementary method
uses link times that pool all routes.
"""

QUICK = ("which_fill_is_best", "do_the_tables_reproduce")
TOLERANCE = 0.01
