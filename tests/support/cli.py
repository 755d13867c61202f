import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from kclink.cli import main


@dataclass
class Run:
    status: int
    out: str
    err: str


def kclink(*words):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code or 0
    return Run(status, out.getvalue(), err.getvalue())


def kclink_json(*words):
    run = kclink(*words, "--format", "json")
    assert run.status == 0, run.err
    return json.loads(run.out)


def refusal(*words):
    """The message of a command that must refuse its input."""
    run = kclink(*words)
    assert (run.status, run.out) == (2, "")
    assert "Traceback" not in run.err
    return run.err
