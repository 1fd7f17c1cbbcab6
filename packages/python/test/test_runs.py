"""Submitting without waiting, and tables that are named by their path or their address."""

import pickle
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

import forestep

pytestmark = pytest.mark.filterwarnings("ignore:Redis has no append-only file")
OPTIONS = {"minus": "raw", "time": "date", "where": "site=east", "trees": 10}


@pytest.fixture
def partitions(weather, tmp_path):
    weather.to_parquet(tmp_path / "table", partition_cols=["site"], index=False)
    return tmp_path / "table"


def test_a_submitted_run_has_a_state_and_the_local_result_and_can_be_cancelled(cluster, partitions):
    run = forestep.submit(partitions, "obs", redis=cluster, shared=True, **OPTIONS)
    assert run.status()["state"] in ("running", "done")
    assert b"hunter2" not in pickle.dumps(run)
    model = forestep.Run(run.id, redis=cluster).result()
    assert model.result == forestep.select(partitions, "obs", **OPTIONS).result
    assert (run.status()["state"], model.result["rows"]["used"]) == ("done", 240)
    run.cancel()
    with pytest.raises(ValueError, match="There is no run"):
        run.status()
    study = forestep.submit(partitions, "obs", work="study", methods="none", redis=cluster, **OPTIONS)
    assert isinstance(study.result(), forestep.Study)


def test_an_estimate_needs_no_cluster(partitions):
    estimate = forestep.estimate(partitions, "obs", **OPTIONS)
    assert 0 < estimate["seconds"][0] < estimate["seconds"][1]
    assert "An estimate for 1 run" in estimate["text"]
    with pytest.raises(ValueError, match="select, fit or study"):
        forestep.estimate(partitions, "obs", work="predict")


def test_forecasts_go_to_a_parquet_file(model, partitions, tmp_path):
    assert forestep.predict(model, partitions, keep="site", out=tmp_path / "out.parquet").empty
    written = pd.read_parquet(tmp_path / "out.parquet")
    wanted = forestep.predict(model, partitions, keep="site")
    assert written.to_dict("list") == wanted.to_dict("list")


def test_a_running_engine_hears_of_new_settings_for_the_store(model, monkeypatch):
    signatures = []

    class Refusing(BaseHTTPRequestHandler):
        def do_GET(self):
            signatures.append(self.headers["Authorization"])
            self.send_error(403)

    with HTTPServer(("127.0.0.1", 0), Refusing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.delenv("AWS_PROFILE", raising=False)
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "hunter2")
        for key in ("FIRST", "SECOND"):
            monkeypatch.setenv("AWS_ACCESS_KEY_ID", key)
            with pytest.raises(ValueError, match="The store refuses"):
                forestep.predict(model, "s3://lake/table/")
            assert key in signatures[-1]
        server.shutdown()
