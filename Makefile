# `make page PAGE=svr` is `python tasks.py page PAGE=svr`. The tasks are defined there,
# and make hands them its variables through the environment.
PYTHON ?= python3
TASKS = book test unit lab edit student slides pdf page lint results check-results bench pins install clean

.PHONY: $(TASKS)
# The tasks share one environment and one _build.
.NOTPARALLEL:

$(TASKS):
	@$(PYTHON) tasks.py $@
