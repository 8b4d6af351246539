"""Wu, Ho and Lee (2004): morning travel times on three routes, here on Interstate 5.

The paper's tables were not available to us, so no published figure stands beside ours.
"""

# libsvm takes minutes over does_svr_halve_the_error, at the paper's C.
QUICK = (
    "which_kernel_is_best",
    "does_a_line_do_as_well",
    "does_the_gain_last",
    "where_does_the_route_run",
    "how_fast_does_a_queue_grow",
)
TOLERANCE = 0.02
