import errno
import os
import runpy
import socket
import sys
from typing import Annotated

import typer

from kclink.access import WRITABLE, is_loopback, is_writable
from kclink.cli.program import program
from kclink.errors import KclinkError
from kclink.paths import app_root
from kclink.store import Store

USUAL_PORTS = range(8501, 8601)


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
    behind: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The host name of a proxy that passes viewers on."),
    ] = None,
) -> None:
    """Open the app."""
    if writable and read_only:
        raise KclinkError("Give either --writable or --read-only, not both.")
    shared = bool(behind) or not is_loopback(host)
    may_write = writable or (not read_only and is_writable(None if shared else host))
    store, port = Store.open(), free_port(host, port)
    address = socket.gethostname() if host in ("0.0.0.0", "::") else host
    print(f"kclink is starting at http://{f'[{address}]' if ':' in address else address}:{port}")
    print(f"The store is {store.path}")
    if shared:
        print("Anyone who can reach the port can read every study: kclink has no login.")
    if not may_write:
        print("Read-only: viewers can try what-ifs, and cannot save, import or delete.")
    elif shared:
        print("They can also save, import and delete.")
    print("Ctrl+C stops it.", flush=True)

    command = ["streamlit", "run", str(app_root() / "app.py")]
    command += ["--server.address", host, "--server.port", str(port)]
    # Without a browser address, Streamlit asks an outside service for this machine's own.
    command += ["--browser.serverAddress", behind or address]
    command += ["--logger.hideWelcomeMessage", "true"]
    command += ["--server.headless", "true"] if no_browser or behind else []
    if is_loopback(host):
        # Else a web page could point a name of its own at this machine, and read the studies.
        for name in dict.fromkeys(["localhost", "127.0.0.1", host, behind or host]):
            command += ["--server.allowedHosts", name]
    launch(command, {WRITABLE: "1" if may_write else "0"})


def launch(command: list[str], environment: dict[str, str]) -> None:
    """In this process, so that what is loaded by now need not be loaded again."""
    os.environ.update(environment)
    sys.argv = command
    runpy.run_module(command[0], run_name="__main__")


def free_port(host: str, wanted: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else USUAL_PORTS:
        try:
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise KclinkError(
                    f"kclink cannot listen on port {port} of {host}: {error.strerror}. "
                    "--host takes an address of this machine, and --port a port that you may use."
                ) from None
        else:
            return port
    raise KclinkError(
        f"Port {port} is in use, perhaps by a kclink that is running already. "
        "Stop that, or choose another port with --port."
    )
