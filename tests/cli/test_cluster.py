import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from distributed import Client
from support import sentences

DASK = [sys.executable, "-m", "dask"]


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*DASK, "worker", address, *local, "--nthreads", "1", "--no-nanny"]
    with ExitStack() as stack:
        processes = []
        for command in ([*DASK, "scheduler", *local, "--port", str(port)], worker, worker):
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            processes.append(process)
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, processes[1:], client


def test_a_batch_survives_the_loss_of_a_worker(cluster, trained_file, output, tmp_path):
    def loads_of_the_model():
        from headway.integrations.cluster import _parser

        return _parser.cache_info().misses

    address, workers, client = cluster
    text = "\n".join(sentences(4000, seed=14))
    expected = output(text, "-m", trained_file)
    command = [sys.executable, "-m", "headway", "parse", "-m", trained_file, tmp_path / "in.txt"]
    with subprocess.Popen(
        [*command, "--scheduler", address], stdout=subprocess.PIPE, text=True
    ) as batch:
        lines = [batch.stdout.readline() for _ in range(800)]
        assert list(client.run(loads_of_the_model).values()) == [1, 1]
        # The second window of sentences is now with the workers.
        while not any(client.processing().values()) and batch.poll() is None:
            lines.append(batch.stdout.readline())
        workers[0].kill()
        lines += batch.stdout
    assert batch.returncode == 0
    assert json.loads(lines[-1])["id"] == "4000"
    assert "".join(lines) == expected


def test_an_absent_scheduler_is_a_clear_error(run, small_file, tmp_path, monkeypatch):
    monkeypatch.setattr("headway.integrations.cluster._CONNECT_SECONDS", 0.3)
    (tmp_path / "in.txt").write_text("Kim slept")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        code, _, err = run("parse", "-m", small_file, tmp_path / "in.txt", "--scheduler", address)
    assert (code, f"the cluster at {address} failed" in err) == (1, True)


def test_extract_gives_the_same_rows_on_a_cluster(cluster, run, tmp_path):
    (tmp_path / "a.md").write_text("The *board* approved the plan. Nobody objected.\n")
    expected = run("extract", tmp_path / "a.md")[1]
    assert expected.count("\n") == 2
    assert run("extract", tmp_path / "a.md", "--scheduler", cluster[0])[1] == expected
