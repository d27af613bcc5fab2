"""Run a sweep's jobs on Dask. Workers are sent all that they need, and share no disk with us."""

import io
import logging
import signal
import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing import resource_tracker
from threading import current_thread, main_thread
from typing import Any

import cloudpickle
import dask.config
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, get_worker, wait
from distributed.comm import get_address_host
from distributed.system import MEMORY_LIMIT

from geoprune.city import City
from geoprune.data import save_city
from geoprune.errors import InputError
from geoprune.experiments.plan import Job, own_modules, version_key
from geoprune.experiments.results import Cell, Finished
from geoprune.progress import Progress

_CONNECT_WITHIN_S = 10
_REPORT_EVERY_S = 0.5
_BYTES_A_WORKER = 1.5e9
_CONFIG = {
    "distributed.admin.large-graph-warning-threshold": "2GB",  # the city travels in the graph
    "distributed.worker.profile.enabled": False,  # sampling would disturb the timings
}


def run_on_dask(
    city: City, jobs: Sequence[Job], workers: int | None, scheduler: str | None, progress: Progress
) -> Generator[tuple[Cell, Finished], None, None]:
    """Results as they finish. If a worker dies, Dask gives its jobs to another."""
    progress("Starting workers" if scheduler is None else "Connecting to the scheduler", None)
    saved = io.BytesIO()
    save_city(city, saved)
    with _client(min(workers or _local_workers(), len(jobs)), scheduler) as client:
        # A task, unlike scattered data, can be run again when the worker that held it is lost.
        city_file = client.submit(bytes, saved.getvalue())
        work = _if_same_version()
        waiting = {client.submit(work, city_file, _packed(job), pure=False): job for job in jobs}
        threads_on: Counter[str] = Counter()
        while waiting:
            try:
                present = _threads_by_host(client)
                threads_on |= present
                task = "Measuring cells" if present else "Waiting for workers to join"
                progress(task, 1 - len(waiting) / len(jobs))
                with suppress(TimeoutError):
                    wait(list(waiting), _REPORT_EVERY_S, return_when="FIRST_COMPLETED")
                done = [future for future in waiting if future.done()]
                # Keep the good results before a bad one ends the sweep.
                for future in sorted(done, key=lambda future: future.status != "finished"):
                    job = waiting.pop(future)
                    worker, result = future.result()
                    if result is None:
                        raise InputError(
                            f"The worker at {worker} has another version of GeoPrune, or none. "
                            "Install this version on every worker, and restart them. Finished "
                            "cells are kept."
                        )
                    if threads_on[get_address_host(worker)] > 1 and len(jobs) > 1:
                        shared = replace(result.measures, shared_machine=True)
                        result = result._replace(measures=shared)
                    yield job.cell, result
            except KilledWorker as error:
                raise InputError(
                    f"Every worker that tried {job.cell.name} at {job.cell.value:,g} died, "
                    "perhaps for want of memory. Finished cells are kept."
                ) from error
            except Exception as error:
                if client.status == "running" and not isinstance(error, CancelledError):
                    raise
                raise InputError(
                    "The connection to the scheduler was lost. Finished cells are kept."
                ) from error


@contextmanager
def _client(workers: int, scheduler: str | None) -> Iterator[Client]:
    with dask.config.set(_CONFIG), ExitStack() as stack:
        if scheduler is None:
            with _holding_back_ctrl_c():
                scheduler = stack.enter_context(_local_cluster(workers)).scheduler_address
        try:
            client = Client(scheduler, timeout=_CONNECT_WITHIN_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f'No Dask scheduler answers at "{scheduler}": {error}.') from error
        with client, client.as_current():
            yield client


def _local_cluster(workers: int) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=None,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard, Dask would serve its health pages on port 8787.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """Threads and processes that start here never hear Ctrl+C. This one hears it afterwards.

    A terminal sends it to the workers too, and each would print a traceback before we stop it.
    """
    usual = signal.getsignal(signal.SIGINT)
    if sys.platform == "win32" or usual is None or current_thread() is not main_thread():
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would lift the block.
    pressed: list[object] = []
    signal.signal(signal.SIGINT, lambda *press: pressed.append(press))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    if pressed:
        signal.raise_signal(signal.SIGINT)


def _local_workers() -> int:
    return max(min(CPU_COUNT, int(MEMORY_LIMIT / _BYTES_A_WORKER)), 1)


def _threads_by_host(client: Client) -> Counter[str]:
    threads: Counter[str] = Counter()
    for address, count in client.nthreads().items():
        threads[get_address_host(address)] += count
    return threads


def _packed(job: Job) -> bytes:
    """A user's pruner and objective travel as code, since their files are not on the workers."""
    modules = own_modules(job.pruner, job.settings)
    modules = [module for module in modules if module.__name__.partition(".")[0] != "geoprune"]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(job)
    except Exception as error:
        own = [] if isinstance(job.pruner, str) else [job.cell.name]
        own += [job.settings.objective_name] if job.settings.has_own_objective else []
        raise InputError(
            f"{' with '.join(own)} cannot be sent to workers: {error}. Run it with --workers 0."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _if_same_version() -> Callable[[bytes, bytes], tuple[str, Finished | None]]:
    """A task that gives its worker's address, and a result only if the worker has our code.

    It is a nested function with no annotations of ours, so that it travels as code, and runs
    even where the package is too old to check itself.
    """
    ours = version_key()

    def measure_cell(city_file: bytes, packed_job: bytes) -> tuple[str, Any]:
        try:
            from geoprune.data import open_city
            from geoprune.experiments.plan import version_key as theirs
        except ImportError:
            return get_worker().address, None
        if theirs() != ours:
            return get_worker().address, None
        city = open_city(io.BytesIO(city_file))
        return get_worker().address, cloudpickle.loads(packed_job).run(city)

    return measure_cell
