"""Runs the folds of a study in parallel, and keeps each result so that a rerun resumes."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib

from ..common.errors import InputError
from ..common.files import write_file
from ..common.progress import Progress, silent
from ..common.workers import available_workers, worker_limit
from ..recordings.excursion import Excursion

VERSION = 1

# Each worker may load TensorFlow, at about 1 GB.
_MOST_WORKERS = 4


def fingerprint(excursions: Sequence[Excursion], *settings: object) -> str:
    """Text that changes with any sample, label or setting, and with each release."""
    digest = hashlib.sha256(repr((version("reachbelt"), settings)).encode())
    for e in excursions:
        labels = (
            e.subject,
            e.session,
            e.direction,
            e.nrd,
            len(e.frames),
            e.columns,
            e.stance,
            e.leg_length_cm,
        )
        digest.update(repr(labels).encode() + e.frames.tobytes())
        if e.standing is not None:
            digest.update(e.standing.tobytes())
    return digest.hexdigest()


@dataclass
class Jobs:
    """Runs a study's jobs, and counts those that were `resumed`.

    `folder` keeps the results (None: nothing is kept). `workers` of 0 uses up to four cores.
    """

    folder: Path | None = None
    workers: int = 0
    progress: Progress = silent
    resumed: int = 0

    def limited(self) -> AbstractContextManager[None]:
        """Hold all the work inside the block to `workers`, whether or not it is a job."""
        return worker_limit(self.workers or min(available_workers(), _MOST_WORKERS))

    def run(self, task: str, calls: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
        """Each call's result, as it reads back from JSON, in the order of `calls`.

        A call is a `functools.partial` of a module's function. Its key must hold all that the
        result depends on: see `fingerprint`.
        """
        results = {key: kept["result"] for key in calls if (kept := self._load(key))}
        self.resumed += len(results)
        waiting = [joblib.delayed(_call)(k, call) for k, call in calls.items() if k not in results]
        self.progress(task, len(results), len(calls))
        with self.limited(), _started(waiting) as finished:
            for key, text in finished:
                if self.folder is not None:
                    write_file(self.folder / _file_name(key), text)
                results[key] = json.loads(text)["result"]
                self.progress(task, len(results), len(calls))
        return {key: results[key] for key in calls}

    def _load(self, key: str) -> dict[str, Any] | None:
        """A result that is missing, damaged or of another version is computed again."""
        if self.folder is None:
            return None
        try:
            kept = json.loads((self.folder / _file_name(key)).read_bytes())
            return kept if kept == _record(key, kept["result"]) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None


@contextmanager
def _started(waiting: Sequence[Any]) -> Iterator[Iterator[tuple[str, str]]]:
    workers = available_workers() if len(waiting) > 1 else 1
    # joblib replaces a worker that has grown, as each does with TensorFlow, and loses no work.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    finished = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)(waiting)
    try:
        yield finished
    except BrokenExecutor as error:
        raise InputError(
            "a worker was stopped, perhaps for lack of memory; run again with --workers 1"
        ) from error
    finally:
        with warnings.catch_warnings():
            # After an error joblib warns of the tasks that it cancels, which buries the error.
            warnings.filterwarnings("ignore", r"\d+ tasks ")
            finished.close()


def _call(key: str, call: Callable[[], Any]) -> tuple[str, str]:
    return key, json.dumps(_record(key, call()))


def _record(key: str, result: Any) -> dict[str, Any]:
    return {"version": VERSION, "key": key, "sha256": _digest(json.dumps(result)), "result": result}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _file_name(key: str) -> str:
    return _digest(key)[:24] + ".json"
