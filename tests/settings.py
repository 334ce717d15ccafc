"""The real settings, with a throw-away data folder and database for each test process."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="pipesizer-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["PIPESIZER_DATA_DIR"] = _folder
os.environ["PIPESIZER_URL"] = "http://testserver"
# A developer's own installation is never touched: only this variable chooses the test database.
os.environ["DATABASE_URL"] = os.environ.get("PIPESIZER_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""

from pipesizer.settings import *  # noqa: E402, F403
from pipesizer.settings import DATABASES  # noqa: E402

_name = f"test_pipesizer_{os.getpid()}"
# A file, not memory, so that threads lock it as they do in use.
DATABASES["default"]["TEST"] = {
    "NAME": _name if os.environ["DATABASE_URL"] else f"{_folder}/{_name}"
}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
