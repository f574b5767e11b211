import fcntl
import threading

import pytest

from planner.data_folder import DataFolder
from planner.servers import embedded
from planner.servers.process import CannotStart
from planner.servers.supervisor import supervising


def test_a_server_waits_for_a_short_command_but_not_for_another_server(tmp_path):
    data, command = DataFolder(tmp_path), (tmp_path / "lock").open("a")
    fcntl.flock(command, fcntl.LOCK_EX)
    threading.Timer(0.5, command.close).start()
    with supervising() as supervisor:
        embedded.claim_to_serve(supervisor, data)
        assert command.closed
        with pytest.raises(CannotStart, match="already running"):
            embedded.claim_to_serve(supervisor, data)
