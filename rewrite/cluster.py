"""Workers on a Dask cluster."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from rewrite.extras import needs_extra
from rewrite.workers import Workers
from rules.errors import InputError

_PATIENCE_SECONDS = 10.0


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """A running Dask scheduler. A dead worker's tasks go to another, or with none left, run here."""
    with needs_extra("cluster", "a scheduler needs Dask"):
        from distributed import Client, Event
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, _PATIENCE_SECONDS)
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
        return self._asked > self._seen + _PATIENCE_SECONDS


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
