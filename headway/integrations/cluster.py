"""Runs a batch on a Dask cluster, through joblib."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from threading import Lock

from headway.batches.jobs import Job
from headway.parser import Parser, load
from headway.results import Result
from headway.sentences import Sentence
from headway.support.errors import HeadwayError

_SENTENCES_A_TASK = 50
_TASKS_A_THREAD = 8
_CONNECT_SECONDS = 10


def run_on_cluster(
    address: str, job: Job, sentences: Iterable[Sentence]
) -> Iterator[Result | Sentence]:
    """Yield results in order. Only a window of the input is in memory at a time."""
    try:
        import joblib
        from distributed import Client, KilledWorker
    except ImportError:
        raise HeadwayError("--scheduler needs Dask; install Headway with its dask extra") from None
    if job.model and Path(job.model).is_file():
        job = Job(str(Path(job.model).resolve()), job.settings, job.stop)
    stream = iter(sentences)
    try:
        with Client(address, timeout=_CONNECT_SECONDS) as client:
            while True:
                threads = max(sum(client.nthreads().values()), 1)
                parts = (
                    list(islice(stream, _SENTENCES_A_TASK))
                    for _ in range(_TASKS_A_THREAD * threads)
                )
                if not (window := list(filter(None, parts))):
                    return
                with joblib.parallel_config(backend="dask", wait_for_workers_timeout=60):
                    parallel = joblib.Parallel(n_jobs=-1, batch_size=1, pre_dispatch="all")
                    done = parallel(joblib.delayed(_run)(job, _Part(part)) for part in window)
                yield from (result for part in done for result in part)
    except (OSError, ValueError, KilledWorker) as error:
        raise HeadwayError(f"the cluster at {address} failed: {error}") from None


@dataclass(frozen=True)
class _Part:
    """Hides its size. joblib would scatter a large argument, which is lost with its worker."""

    sentences: list[Sentence]


_loading = Lock()


@lru_cache(maxsize=1)
def _parser(model: str | None, modified: float) -> Parser:
    return load(model)


def _run(job: Job, part: _Part) -> list[Result | Sentence]:
    path = Path(job.model or "")
    with _loading:
        parser = _parser(job.model, path.stat().st_mtime if path.is_file() else 0)
    return list(job.run(parser, part.sentences, 1))
