"""Who may change the store through the app."""

import ipaddress
import os

WRITABLE = "KCLINK_WRITABLE"


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def is_writable(host: str | None) -> bool:
    """An app that listens beyond loopback is read-only, unless the environment says otherwise."""
    chosen = os.environ.get(WRITABLE)
    return chosen == "1" if chosen else is_loopback(host)
