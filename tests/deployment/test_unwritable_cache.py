import json
import os
import subprocess

from support.servers import BIN


def test_a_cache_directory_that_cannot_be_written_changes_no_number(client, tmp_path):
    """Root ignores permissions, so a file stands in the directory's way."""
    (tmp_path / "file").touch()
    done = subprocess.run(
        [BIN / "epinoise", "simulate", "logistic-sir", "T=5", "--json"],
        env=os.environ | {"EPINOISE_CACHE_DIR": str(tmp_path / "file" / "cache")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout) == client.get("/api/v1/logistic-sir/simulate?T=5").json
    assert "cache directory cannot be used" in done.stderr
