"""How a team outgrows one machine: a backup of a busy SQLite server, restored into PostgreSQL."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.deployment.api import Api
from tests.deployment.recorded import LAST_TAG, LINES, assert_recorded_once
from tests.deployment.trap import Trap
from tests.support.servers import ROOT, environment, pipesizer, serving

COUNT_MOVED = """
from pipesizer.records.freshness import refresh_project
print(refresh_project(Project.objects.get(code="DEMO")))
"""


def test_a_live_backup_moves_to_postgresql_and_back(postgres_and_redis, tmp_path, tmp_path_factory):
    trap, log, file = Trap(tmp_path_factory.mktemp("trap")), tmp_path / "log", tmp_path / "all.zip"
    old = environment(tmp_path / "old", **trap.settings)
    with serving(old, log, "--demo") as server:
        token = pipesizer(old, "token", "add", "demo-engineer").stdout.strip()
        api = Api(server.address, token)
        demo = api.every("projects/DEMO/lines/")
        api.add_project("P1", LINES)
        (line,) = api.add_project("EDITED", 1)
        trap.hold(LAST_TAG)
        job = api.size("P1")
        trap.wait_for_catch()
        with ThreadPoolExecutor(1) as pool:
            backup = pool.submit(pipesizer, old, "backup", file)
            for flow in range(1, 5000):
                api.call("PATCH", f"lines/{line}/", {"flow": f"{flow} m3/h"})
                if backup.done():
                    break
        backup.result()
        assert "--overwrite" in pipesizer(old, "restore", file, check=False).stderr
        assert (
            "Stop the server" in pipesizer(old, "restore", file, "--overwrite", check=False).stderr
        )

    postgres, redis = postgres_and_redis
    new = environment(tmp_path / "new", DATABASE_URL=postgres.create("moved"), REDIS_URL=redis.url)
    pipesizer(new, "restore", file)
    # PostgreSQL reorders the keys of JSON, which must make nothing stale.
    manage = [sys.executable, ROOT / "manage.py", "shell", "--verbosity=0", "--command"]
    assert pipesizer(new, COUNT_MOVED, command=manage).stdout == "0\n"
    with serving(new, log) as server:
        api = Api(server.address, token)
        assert api.every("projects/DEMO/lines/") == demo
        # The job that was running goes on.
        assert_recorded_once(api, new, "P1", [job])
        pipesizer(new, "backup", file)

    pipesizer(old, "restore", file, "--overwrite")
    there, back = (json.loads(pipesizer(env, "verify", "--json").stdout) for env in (new, old))
    assert there["passed"]
    assert back == there
