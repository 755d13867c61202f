"""Who may write. No test listens on any address but loopback."""

import socket

import pytest

from kclink.access import WRITABLE, is_writable
from kclink.cli.commands import app
from tests.support.cli import kclink, refusal


@pytest.fixture
def start(monkeypatch):
    """`kclink app` up to the point where it would listen."""
    launched = []
    monkeypatch.setattr(app, "free_port", lambda host, port: 8501)
    monkeypatch.setattr(app, "launch", lambda *arguments: launched.extend(arguments))

    def run(*options):
        said = kclink("app", *options).out
        return said, " ".join(launched[0]), launched[1][WRITABLE]

    return run


@pytest.mark.parametrize(
    ("options", "writable", "warned"),
    [
        ((), "1", False),
        (("--read-only",), "0", False),
        (("--host", "0.0.0.0"), "0", True),
        (("--host", "0.0.0.0", "--writable"), "1", True),
        (("--behind", "kclink.example"), "0", True),
        (("--behind", "kclink.example", "--writable"), "1", True),
    ],
)
def test_a_shared_app_is_read_only_and_says_who_can_read(start, options, writable, warned):
    said, command, mode = start(*options)
    assert mode == writable
    assert ("Anyone who can reach the port can read" in said) == warned
    assert ("Read-only" in said) == (writable == "0")
    # With this set, Streamlit asks no outside service for the machine's address.
    assert "--browser.serverAddress" in command


def test_on_loopback_only_known_names_are_answered(start):
    command = start("--behind", "kclink.example")[1]
    names = [part.split()[0] for part in command.split("--server.allowedHosts ")[1:]]
    assert names == ["localhost", "127.0.0.1", "kclink.example"]


@pytest.mark.parametrize("host", [None, "", "0.0.0.0", "::", "192.0.2.1", "localhost.example"])
def test_plain_streamlit_beyond_loopback_is_read_only_too(host):
    assert not is_writable(host)


def test_a_port_in_use_is_named_or_passed_over(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("app", "--port", port)
        monkeypatch.setattr(app, "USUAL_PORTS", [port, 0])
        assert app.free_port("127.0.0.1", None) == 0
