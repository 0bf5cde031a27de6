import resource
import signal
import subprocess
import sys
import time

import pytest
from support import sentences

TEXT = "".join(f"{text}\n" for text in sentences(300, seed=13)).encode()
HALF = TEXT[: TEXT.index(b"\n", len(TEXT) // 2) + 1]


@pytest.fixture
def command(small_file, tmp_path):
    return [sys.executable, "-m", "headway", "parse", "-m", small_file, "-o", tmp_path / "out"]


def wait_until(condition, meanwhile=lambda: None):
    for _ in range(1200):
        if condition():
            return
        meanwhile()
        time.sleep(0.05)
    pytest.fail("the command made no progress")


def interrupt(command, tmp_path, how):
    """Feed half of the input, slowly enough for a checkpoint to be made, and then send a signal."""
    lines = iter(HALF.splitlines(keepends=True))

    def heed_interrupts():
        """A shell starts its background jobs with SIGINT ignored, and children inherit that."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, stdin=subprocess.PIPE, bufsize=0, preexec_fn=heed_interrupts
    ) as process:
        wait_until((tmp_path / "out.journal").exists, lambda: process.stdin.write(next(lines)))
        size = (tmp_path / "out.part").stat().st_size
        process.stdin.write(b"".join(lines))
        wait_until(lambda: (tmp_path / "out.part").stat().st_size > size)
        process.send_signal(how)
        return process.wait()


def resume(command, *more, text=TEXT):
    return subprocess.run([*command, "--resume", *more], input=text, capture_output=True)


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
@pytest.mark.parametrize("format", ["jsonl", "html"])
def test_no_line_is_lost_or_repeated_after_a_signal(command, output, tmp_path, how, status, format):
    command += ["-f", format]
    assert interrupt(command, tmp_path, how) == status
    assert not (tmp_path / "out").exists()
    with (tmp_path / "out.part").open("ab") as part:
        part.write(b'{"half a li')
    assert b"Resuming after" in resume(command, "-j", "2").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert (tmp_path / "out").read_text(encoding="utf-8") == output(TEXT, "-f", format)


def test_no_line_is_lost_or_repeated_after_the_disk_fills(command, output, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    full = subprocess.run(command, input=TEXT, capture_output=True, preexec_fn=limit)
    assert (full.returncode, full.stderr.count(b"\n")) == (1, 1)
    assert b"cannot write" in full.stderr
    assert b"Resuming after" in resume(command).stderr
    assert (tmp_path / "out").read_text(encoding="utf-8") == output(TEXT)


def test_other_input_or_options_are_refused_and_harm_nothing(command, output, tmp_path):
    interrupt(command, tmp_path, signal.SIGINT)
    for done in (resume(command, "--strict"), resume(command, text=b"Kim slept\n" + TEXT)):
        assert (done.returncode, b"cannot resume" in done.stderr) == (1, True)
    assert resume(command).returncode == 0
    assert (tmp_path / "out").read_text(encoding="utf-8") == output(TEXT)
