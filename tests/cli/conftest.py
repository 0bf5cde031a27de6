import json

import pytest

from headway.cli.main import main


@pytest.fixture
def run(capsys):
    """Run a command, and return its status, its output and its messages."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def output(run, small_file, tmp_path):
    def output(content, *arguments):
        (tmp_path / "in.txt").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        code, out, err = run("parse", "-m", small_file, tmp_path / "in.txt", *arguments)
        assert code == 0, err
        return out

    return output


@pytest.fixture
def parse(output):
    return lambda *arguments: [json.loads(line) for line in output(*arguments).splitlines()]
