"""Running independent tasks, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from tslib._messages import message

_Result = TypeVar("_Result")
PATIENCE_SECONDS = 15.0


def run_all(
    tasks: Sequence[Callable[..., _Result]], jobs: int, scheduler: str | None
) -> Iterator[_Result]:
    """Yield each task's result, in the order of the tasks."""
    if scheduler is not None:
        yield from _on_cluster(tasks, scheduler)
        return
    parallel = Parallel(min(effective_n_jobs(jobs), len(tasks)), return_as="generator")
    # With fewer tasks than jobs, the spare cores work inside each task.
    threads = max(1, min(effective_n_jobs(jobs), effective_n_jobs(-1)) // len(tasks))
    try:
        yield from parallel(delayed(task)(threads) for task in tasks)
    except BrokenExecutor as error:
        cause = "a worker was killed, perhaps for want of memory; try fewer jobs, or "
        raise OSError(message(cause, {"jobs": 1})) from error


def _on_cluster(tasks: Sequence[Callable[..., _Result]], address: str) -> Iterator[_Result]:
    # joblib's Dask backend parks large arguments on one worker, and they die with it. A task
    # that carries its own data stays with the scheduler, which can give it to another worker.
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise ImportError('a scheduler needs Dask: pip install "dask[distributed]"') from error
    try:
        client = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError as error:
            raise TimeoutError(f"no worker has joined; run `dask worker {address}`") from error
        try:
            for future in [client.submit(task, pure=False) for task in tasks]:
                yield future.result()
        except (CancelledError, KilledWorker, RuntimeError) as error:
            raise ConnectionError(
                f"the cluster at {address} did not finish ({type(error).__name__}); check that "
                "it is running, and that each machine has the same tslib and enough memory"
            ) from error
