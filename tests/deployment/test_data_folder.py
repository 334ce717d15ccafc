import sys

import pytest

from pipesizer.datadir import data_dir


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems keep data elsewhere")
def test_the_default_is_in_the_users_home_and_private(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.delenv("PIPESIZER_DATA_DIR")
    assert data_dir() == tmp_path / ".local/share/pipesizer"
    assert data_dir().stat().st_mode & 0o777 == 0o700
