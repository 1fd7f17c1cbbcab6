"""What happens to the engine's process: on a cluster, at Ctrl-C, and when Python is killed."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest
from conftest import is_alive, wait_for

import forestep

ENDLESS = """
import numpy, forestep
forestep.select(numpy.random.default_rng(1).normal(size=(5000, 200)), "x0", trees=20000, thorough=True, progress=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It finds the engine in /proc.")
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_the_engine_ends_with_its_caller_and_leaves_no_file(sent, tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS], stderr=subprocess.PIPE, env=environment, cwd=tmp_path
    ) as own:
        own.stderr.read(1)
        (engine,) = Path(f"/proc/{own.pid}/task/{own.pid}/children").read_text().split()
        assert is_alive(engine)
        own.send_signal(sent)
        said = own.stderr.read()
    if sent == signal.SIGINT:
        assert b"KeyboardInterrupt" in said
    else:
        wait_for(lambda: not is_alive(engine))
    assert not is_alive(engine)
    assert list(tmp_path.iterdir()) == []


def test_the_packaged_command_runs_a_cluster_that_gives_the_local_result(model, weather, tmp_path):
    command = [Path(sys.executable).with_name("forestep"), "up", "--redis-port", "0", "--port", "0", "--threads", "1"]
    environment = {**os.environ, "PATH": str(Path(os.environ["TEST_REDIS"]).parent)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True) as up:
        try:
            said = ""
            while not (found := re.search(r"(http:\S+).*(redis:\S+)", said, re.S)):
                said += next(up.stdout)
            own = forestep.select(weather, "obs", minus="raw", time="date", redis=found[2])
            assert own.result == model.result
            assert "obs minus raw" in urlopen(found[1]).read().decode()
            assert urlopen(f"{found[1]}/queues").status == 200
        finally:
            up.send_signal(signal.SIGINT)
            up.stdout.read()
    assert up.returncode == 0


def test_the_examples_of_the_manual_run(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-W", "error", os.environ["TEST_EXAMPLES"]], cwd=tmp_path, capture_output=True
    )
    assert ended.returncode == 0, ended.stderr.decode()
    assert b"wind" in ended.stdout
