"""Runs dask graphs on this machine's threads, or on a dask.distributed cluster."""

from __future__ import annotations

import inspect
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from terrain_sun._version import __version__
from terrain_sun.base.errors import OptionError, RunError

_PATIENCE = 10  # seconds to wait for a scheduler, and again for its first worker


def _missing_on_worker(paths: list[str]) -> tuple[str, list[str]]:
    return __version__, [path for path in paths if not Path(path).exists()]


def _run_with_tasks_in_line(
    pool: ThreadPoolExecutor,
    workers: int,
    graph: dict[Any, Any],
    keys: list[Any],
    finished: Callable[[], None],
) -> bool:
    """Keep a few tasks waiting, so that no thread stands idle while dask picks the next.

    This is our one use of what dask does not promise to keep. False if this dask lacks it.
    """
    wanted = set(keys)

    def after_task(key: Any, *_: Any) -> None:
        if key in wanted:
            finished()

    arguments = pool.submit, workers + workers // 2, graph, keys
    callbacks = [(None, None, None, after_task, None)]
    try:
        from dask.local import get_async

        inspect.signature(get_async).bind(*arguments, callbacks=callbacks)
    except (ImportError, TypeError):
        return False
    get_async(*arguments, callbacks=callbacks)
    return True


def _run_plainly(
    pool: ThreadPoolExecutor, graph: dict[Any, Any], keys: list[Any], finished: Callable[[], None]
) -> None:
    """With dask's public scheduler. ``finished`` is called by a task that follows each key."""
    from dask.threaded import get

    one_at_a_time = threading.Lock()

    def tell(_: Any) -> None:
        with one_at_a_time:
            finished()

    followers = {("finished", number): (tell, key) for number, key in enumerate(keys)}
    get(graph | followers, list(followers), pool=pool)


@dataclass(frozen=True)
class Runner:
    """Runs graphs on so many threads, or on the cluster of ``client``."""

    workers: int
    client: Any = None

    @property
    def name(self) -> str:
        return "threads" if self.client is None else str(self.client.scheduler.address)

    def check_shared(self, paths: list[Path]) -> None:
        """Refuse a cluster whose workers run another version or cannot see these paths."""
        if self.client is None:
            return
        wanted = [str(path) for path in paths if path.exists()]
        try:
            answers = self.client.run(_missing_on_worker, wanted)
        except ImportError:
            raise OptionError(
                f"The workers of {self.name} lack terrain-sun: install {__version__} on each."
            ) from None
        for worker, (version, missing) in answers.items():
            if version != __version__:
                raise OptionError(
                    f"Worker {worker} has terrain-sun {version}: install {__version__}."
                )
            if missing:
                raise OptionError(
                    f"Worker {worker} cannot see {missing[0]}: put the inputs and the output "
                    "folder on storage that all share, under the same path."
                )

    def run(self, graph: dict[Any, Any], keys: list[Any], finished: Callable[[], None]) -> None:
        """Compute ``keys`` for their side effects, and call ``finished`` after each."""
        if self.client is not None:
            self._run_on_cluster(graph, keys, finished)
            return
        # Our own pool, so that after an error or Ctrl-C no thread is left writing.
        pool = ThreadPoolExecutor(self.workers)
        try:
            if not _run_with_tasks_in_line(pool, self.workers, graph, keys, finished):
                _run_plainly(pool, graph, keys, finished)
        finally:
            pool.shutdown(cancel_futures=True)

    def _run_on_cluster(
        self, graph: dict[Any, Any], keys: list[Any], finished: Callable[[], None]
    ) -> None:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker, as_completed

        futures = self.client.get(graph, keys, sync=False)
        try:
            for future in as_completed(futures, loop=self.client.loop):
                if future.status in ("error", "cancelled"):
                    future.result()
                # Released at once: the cluster would redo a held result if its worker died.
                future.release()
                finished()
        except (KilledWorker, CancelledError) as error:
            raise RunError(
                f"The cluster gave up ({type(error).__name__}): see to its scheduler and its "
                "workers' memory, then go on with `resume=True`."
            ) from error
        finally:
            for future in futures:
                future.release()


@contextmanager
def runner(scheduler: Any, workers: int) -> Iterator[Runner]:
    """``scheduler`` is an address, a client, "threads", or None for the active client if any."""
    if scheduler is None and "distributed" in sys.modules:
        try:
            scheduler = sys.modules["distributed"].default_client()
        except ValueError:
            scheduler = None
    if not isinstance(scheduler, str):
        yield Runner(workers, scheduler)
    elif scheduler == "threads":
        yield Runner(workers)
    else:
        with _connect(scheduler) as client:
            yield Runner(workers, client)


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    from distributed import Client

    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise OptionError(
            f"Cannot reach a dask scheduler at {address!r}: start one with `dask scheduler` and "
            "give its address, or leave `scheduler` out to run on this machine."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=3 * _PATIENCE)
        except TimeoutError:
            raise OptionError(
                f"The scheduler at {address} has no workers: start some with "
                f"`dask worker {address}`."
            ) from None
        yield client
