"""A small run of `benchmarks/load.py`."""

import pytest

from benchmarks.load import during_job, installation


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_25_clients_get_no_error_during_a_job(database, tmp_path, request):
    urls = {}
    if database == "postgresql":
        postgres, redis = request.getfixturevalue("postgres_and_redis")
        urls = {"DATABASE_URL": postgres.create("load"), "REDIS_URL": redis.url}
    with installation(tmp_path, **urls) as api:
        load, job, _ = during_job(api, "LOAD", lines=1000, clients=25)
        assert load.errors == []
        assert len(load.seconds["change a line"]) >= 25
        assert (job["status"], job["result"]["recorded"]) == ("succeeded", 1000)
        verified = api.finished(api.call("POST", "projects/LOAD/jobs/", {"kind": "verify"}))
        assert verified["status"] == "succeeded"
    assert "Traceback" not in (tmp_path / "log").read_text()
