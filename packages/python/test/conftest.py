"""run.ts starts these tests, and tells them where the command that runs on the project's own Node is."""

import io
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import forestep

COMMAND = json.loads(os.environ["TEST_COMMAND"])


def command(*words):
    ended = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def is_alive(pid):
    try:
        return ") Z" not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def parse_numbers(cells):
    """Python's own `float` gives the nearest double, which some versions of pandas do not."""
    try:
        return cells.map(float)
    except ValueError:
        return cells


def read_csv(text):
    return pd.read_csv(io.StringIO(text), dtype=str).apply(parse_numbers)


@pytest.fixture(scope="session")
def weather():
    """Wind moves the forecast's error, cloud its spread, and the site shifts it."""
    random = np.random.default_rng(1)
    rows = 480
    wind, cloud, noise, error = random.normal(size=(4, rows))
    frame = pd.DataFrame({"wind": wind, "cloud": cloud, "noise": noise, "raw": 10 + 5 * random.normal(size=rows)})
    frame["site"] = np.tile(["east", "west"], rows // 2)
    frame["date"] = pd.date_range("2020-01-01", periods=rows // 2, freq="3D").repeat(2)
    frame["obs"] = frame.raw + 2 * wind + 2 * (frame.site == "east") + error * np.exp(cloud / 2)
    return frame


@pytest.fixture(scope="session")
def weather_file(weather, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "weather.csv"
    weather.to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def model(weather):
    return forestep.select(weather, "obs", minus="raw", time="date")


@pytest.fixture
def cluster(tmp_path):
    """A Redis with a password, and the services on it."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"redis://:hunter2@127.0.0.1:{port}"
    server = [os.environ["TEST_REDIS"], "--bind", "127.0.0.1", "--port", str(port), "--requirepass", "hunter2"]
    started = [subprocess.Popen(server, cwd=tmp_path, stdout=subprocess.DEVNULL)]
    try:
        wait_for(lambda: is_listening(port))
        for service in ("scheduler", "selection", "worker"):
            command = [Path(sys.executable).with_name("forestep"), service, "--redis", url]
            started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        yield url
    finally:
        for process in reversed(started):
            process.terminate()
            process.wait()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
