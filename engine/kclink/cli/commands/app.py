import os
import signal
import socket
import subprocess
import sys
from typing import Annotated

import typer

from kclink.access import WRITABLE, is_loopback, is_writable
from kclink.cli.program import program
from kclink.errors import KclinkError
from kclink.paths import app_root
from kclink.store import Store


@program.command()
def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
    writable: Annotated[
        bool, typer.Option("--writable", help="Let viewers save, even beyond loopback.")
    ] = False,
    read_only: Annotated[
        bool, typer.Option("--read-only", help="Let nobody save, even on loopback.")
    ] = False,
) -> None:
    """Open the app."""
    if writable and read_only:
        raise KclinkError("Give either --writable or --read-only, not both.")
    if writable or read_only:
        os.environ[WRITABLE] = "1" if writable else "0"
    print(f"The store is {Store.open().path}")
    if not is_loopback(host):
        print("Anyone who can reach the port can read every study: kclink has no login.")
    if not is_writable(host):
        print("Read-only: viewers can try what-ifs, and cannot save, import or delete.")
    elif not is_loopback(host):
        print("They can also save, import and delete.")
    sys.stdout.flush()

    command = [sys.executable, "-m", "streamlit", "run", str(app_root() / "app.py")]
    # Without a browser address, Streamlit asks an outside service for this machine's own.
    command += ["--server.address", host, "--browser.serverAddress", _reached_at(host)]
    command += ["--server.port", str(port)] if port else []
    command += ["--server.headless", "true"] if no_browser else []
    if os.name == "posix":
        os.execv(sys.executable, command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise typer.Exit(subprocess.call(command))


def _reached_at(host: str) -> str:
    return socket.gethostname() if host in ("0.0.0.0", "::") else host
