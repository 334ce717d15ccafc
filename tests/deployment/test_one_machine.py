"""`pipesizer serve` on SQLite, with its workers in the same process."""

from tests.deployment.api import Api, add_administrator
from tests.deployment.recorded import LAST_TAG, LINES, assert_recorded_once
from tests.deployment.trap import Trap
from tests.support.servers import environment, serving


def test_a_killed_server_resumes_its_job_at_once(tmp_path, tmp_path_factory):
    trap = Trap(tmp_path_factory.mktemp("trap"))
    env, log = environment(tmp_path / "data", **trap.settings), tmp_path / "log"
    token = add_administrator(env)
    with serving(env, log) as server:
        api = Api(server.address, token)
        api.add_project("P1", LINES)
        api.add_project("SMALL", 1)
        trap.hold(LAST_TAG)
        job = api.size("P1")
        trap.wait_for_catch()
        assert api.finished(api.size("SMALL"))["status"] == "succeeded"
        server.kill()
    trap.release()
    with serving(env, log) as server:
        # Requeued before the first answer, with no wait for a missed heartbeat.
        assert f"Attempt 1 at part 2 of job {job['id']} ended" in log.read_text()
        assert_recorded_once(Api(server.address, token), env, "P1", [job])
    assert server.returncode == 0
    assert "Traceback" not in log.read_text()
