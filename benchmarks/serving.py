"""Loads `headway serve` with clients on the loopback address, and compares it with `pipe`.

    python benchmarks/serving.py SENTENCES [-m MODEL] [--clients N] [--seconds S]

Each side starts afresh, and parses each line once at most. Memory is read from Linux's /proc.
"""

import argparse
import http.client
import itertools
import os
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import headway


def megabytes(process: subprocess.Popen) -> int:
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") // 10**6


def served(texts: list[str], model: str | None, clients: int, seconds: float) -> float:
    """Print the statuses and the memory, and return the sentences a second."""
    command = [sys.executable, "-P", "-m", "headway", "serve", "--port", "0"]
    with subprocess.Popen(
        command + ["-m", model] * bool(model), stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            address = urlsplit(server.stderr.readline().split()[-1]).netloc
            waiting, start = iter(texts), time.monotonic()

            def client() -> Counter[int]:
                connection, statuses = http.client.HTTPConnection(address), Counter()
                while time.monotonic() - start < seconds and (text := next(waiting, None)):
                    connection.request("GET", "/parse?" + urlencode({"input": text}))
                    response = connection.getresponse()
                    response.read()
                    statuses[response.status] += 1
                return statuses

            with ThreadPoolExecutor(clients) as pool:
                running, memory = [pool.submit(client) for _ in range(clients)], []
                while not all(each.done() for each in running):
                    time.sleep(0.1)
                    memory.append(megabytes(server))
            elapsed = time.monotonic() - start
        finally:
            server.kill()
    statuses = sum((each.result() for each in running), Counter())
    step = max(1, len(memory) // 6)
    peaks = [max(memory[at : at + step]) for at in range(0, 6 * step, step) if memory[at:]]
    print(f"statuses {dict(statuses)}; the most megabytes in each sixth of the run {peaks}")
    return statuses.total() / elapsed


def piped(texts: list[str], model: str | None, seconds: float) -> float:
    parser, start = headway.load(model), time.monotonic()
    timely = itertools.takewhile(lambda _: time.monotonic() - start < seconds, texts)
    return sum(1 for _ in parser.pipe(timely, jobs=os.cpu_count() or 1)) / (
        time.monotonic() - start
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("-m", "--model")
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    args = parser.parse_args()
    texts = list(filter(str.strip, args.sentences.read_text(encoding="utf-8").splitlines()))
    over_http = served(texts, args.model, args.clients, args.seconds)
    direct = piped(texts, args.model, args.seconds)
    print(
        f"{over_http:.0f} sentences a second, and {direct:.0f} with pipe: {over_http / direct:.0%}"
    )


if __name__ == "__main__":
    main()
