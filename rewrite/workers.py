"""The one way to run work in parallel: on threads, on processes, or on a Dask cluster.

Results come back in the order of the tasks, so they do not depend on how many workers there are.
"""

import os
import signal
import sys
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from rewrite.extras import needs_extra
from rules.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_CLUSTER_PATIENCE_SECONDS = 10.0
_process_stop_event: Any = None


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Workers:
    """Without `submit`, tasks run here, one by one. What `is_remote` workers return must be checked.

    `is_told_to_stop` can be sent along with a task; it turns true there once `tell_to_stop` is called here.
    """

    submit: Callable[[Callable[[Any], Any], Any], Any] | None = None
    width: int = 1
    is_remote: bool = False
    is_lost: Callable[[], bool] = _never
    tell_to_stop: Callable[[], object] = _never
    is_told_to_stop: Callable[[], bool] = _never

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        must_stop: Callable[[], bool] = _never,
    ) -> Iterator[Result]:
        """Ends early when `must_stop`. A task that its worker fails to finish is run here instead."""
        waiting, running = iter(tasks), deque[tuple[Task, Any]]()
        try:
            while not must_stop():
                for task in islice(waiting, 2 * self.width - 1 - len(running)):
                    running.append((task, self._start(function, task)))
                if not running:
                    return
                task, future = running[0]
                while future and not future.done() and not self.is_lost() and not must_stop():
                    with suppress(Exception, futures.CancelledError):
                        future.result(_POLL_SECONDS)
                if must_stop():
                    return
                yield self._result(function, *running.popleft())
        finally:
            for _, future in running:
                with suppress(Exception):
                    future.cancel()

    def local_or_never(self, must_stop: Callable[[], bool]) -> Callable[[], bool]:
        """For a long task to poll. On another machine it need not, as nothing here waits for its end."""
        return _never if self.is_remote else must_stop

    def _start(self, function: Callable[[Task], Result], task: Task) -> Any:
        with suppress(Exception):
            return self.submit(function, task) if self.submit and not self.is_lost() else None

    def _result(self, function: Callable[[Task], Result], task: Task, future: Any) -> Result:
        with suppress(Exception, futures.CancelledError):
            if future and future.done():
                return future.result()
        return function(task)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers_for(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
    """What `--jobs` and `--scheduler` ask for."""
    return cluster(scheduler) if scheduler else threads(jobs)


@contextmanager
def threads(jobs: int | None) -> Iterator[Workers]:
    """For tasks that spend their time in kernels, which release the GIL."""
    jobs = jobs or available_cores()
    with futures.ThreadPoolExecutor(jobs) as pool:
        yield Workers(pool.submit if jobs > 1 else None, jobs)


@contextmanager
def processes(jobs: int) -> Iterator[Workers]:
    """For tasks that spend their time in Python. One job is done here."""
    if jobs == 1:
        yield Workers()
        return
    import multiprocessing

    context = multiprocessing.get_context("spawn")
    event = context.Event()
    with futures.ProcessPoolExecutor(jobs, context, _start_process, (event,)) as pool:
        try:
            yield Workers(pool.submit, jobs, tell_to_stop=event.set, is_told_to_stop=_is_process_told_to_stop)
        finally:
            event.set()


@contextmanager
def in_background(module: str, arguments: Iterable[str]) -> Iterator[Callable[[], object]]:
    """Runs a module for what it leaves on disk. Yields the wait for its end; leaving kills it."""
    import subprocess

    # With -P the working folder, which is the user's, is not searched for modules.
    line, quiet = [sys.executable, "-P", "-m", module, *arguments], subprocess.DEVNULL
    with subprocess.Popen(line, stdin=quiet, stdout=quiet, stderr=quiet) as child:
        try:
            yield child.wait
        finally:
            child.kill()


def _start_process(event: Any) -> None:
    global _process_stop_event
    _process_stop_event = event
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _is_process_told_to_stop() -> bool:
    return _process_stop_event is not None and _process_stop_event.is_set()


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """A running Dask scheduler. A dead worker's tasks go to another, or with none left, run here."""
    with needs_extra("cluster", "a scheduler needs Dask"):
        from distributed import Client, Event
    try:
        client = Client(address, timeout=_CLUSTER_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, _CLUSTER_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {address} has no workers; start one with `dask worker`"
            ) from None
        name = f"rewrite-stop-{uuid.uuid4().hex}"
        yield Workers(
            partial(client.submit, pure=False),
            max(sum(client.nthreads().values()), 2),
            is_remote=True,
            is_lost=_Absence(client),
            tell_to_stop=Event(name, client).set,
            is_told_to_stop=_RemoteEvent(name),
        )


class _Absence:
    """True once the cluster has been without workers, or out of reach, for a while."""

    def __init__(self, client: Any) -> None:
        self._client, self._asked, self._seen = client, time.monotonic(), time.monotonic()

    def __call__(self) -> bool:
        if time.monotonic() > self._asked + 1:
            self._asked = time.monotonic()
            with suppress(Exception):
                if self._client.status == "running" and self._client.nthreads():
                    self._seen = self._asked
        return self._asked > self._seen + _CLUSTER_PATIENCE_SECONDS


@dataclass
class _RemoteEvent:
    name: str
    asked: float = 0.0
    is_set: bool = False

    def __call__(self) -> bool:
        if not self.is_set and abs(time.monotonic() - self.asked) > 0.5:
            from distributed import Event, get_client

            self.asked = time.monotonic()
            with suppress(ValueError, OSError):
                self.is_set = Event(self.name, get_client()).is_set()
        return self.is_set
