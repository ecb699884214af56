import os
import shutil
import socket
import subprocess

import pytest
import redis as client

from tests.components.waiting import until


class Redis:
    """A real server on loopback, which keeps nothing when it stops."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url = f"redis://127.0.0.1:{port}/0"
        self._command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port)]
        self._command += ["--save", "", "--dir", folder]
        self.client = client.Redis.from_url(self.url)

    def start(self):
        def answers():
            assert self.process.poll() is None
            try:
                return self.client.ping()
            except client.ConnectionError:
                return False

        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL)
        until(answers)

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def redis(tmp_path):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("redis-server is not installed")
    made = Redis(tmp_path)
    made.start()
    yield made
    made.stop()
