"""A real server that cannot write, under a limit on the size of its files."""

import psutil
import pytest
import requests

from tests.deployment.api import Api, add_administrator
from tests.deployment.recorded import LAST_TAG, LINES, assert_recorded_once
from tests.deployment.trap import Trap
from tests.support.servers import environment, serving, wait_for


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="this system has no such limit")
def test_a_server_says_so_and_goes_on_when_there_is_space(tmp_path, tmp_path_factory):
    trap = Trap(tmp_path_factory.mktemp("trap"))
    env = environment(tmp_path / "data", **trap.settings)
    token = add_administrator(env)
    with serving(env, tmp_path / "log") as server:
        api, process = Api(server.address, token), psutil.Process(server.pid)
        api.add_project("P1", LINES)
        trap.hold(LAST_TAG)
        job = api.size("P1")
        trap.wait_for_catch()
        wait_for(lambda: api.call("GET", f"jobs/{job['id']}/")["progress"], "the first chunk")
        limits = process.rlimit(psutil.RLIMIT_FSIZE)
        for one in (process, *process.children()):
            one.rlimit(psutil.RLIMIT_FSIZE, (1, limits[1]))
        trap.release()
        # With space again any sooner, the worker could record its failure, and so end the job.
        trap.wait_for_interruption()
        wait_for(lambda: "held up" in api.call("GET", f"jobs/{job['id']}/")["message"], "the fault")
        health = f"{server.address}/healthz"
        assert requests.get(health, timeout=60).json() == {"status": "disk full"}
        # Waitress itself fails to store this one.
        upload = api.send("POST", "projects/P1/imports/", files={"file": ("a.csv", b"1" * 2**21)})
        assert (upload.status_code, upload.json()["code"]) == (503, "disk-full")
        for one in (process, *process.children()):
            one.rlimit(psutil.RLIMIT_FSIZE, limits)
        assert_recorded_once(api, env, "P1", [job])
        wait_for(lambda: requests.get(health, timeout=60).ok, "health")
