"""The arguments that every evaluating command takes."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from kclink.errors import KclinkError
from kclink.model.choices import DOE_RULES, LINK_METHODS, REFERENCE_METHODS
from kclink.model.info import Thresholds

SourceArgument = Annotated[
    str,
    typer.Argument(metavar="SOURCE", help="A study's id, a study folder or a table file."),
]

ONE, MANY, PAIRS, SWITCH = "one", "many", "pairs", "switch"

# The name in `Options`: the flag, what follows it, how it is read, and its help.
FLAGS = {
    "point": ("--point", "P", ONE, "Show and edit this point only."),
    "comparison": ("--comparison", "C", ONE, "Edit this comparison only."),
    "scenario": ("--scenario", "S", ONE, "A scenario's file, link or saved name."),
    "reference": ("--reference", "METHOD", ONE, ", ".join(REFERENCE_METHODS) + "."),
    "reference_lab": ("--reference-lab", "LAB", ONE, "The lab for reference-lab."),
    "reference_value": ("--reference-value", "X", ONE, "The value for stated."),
    "reference_U": ("--reference-U", "U", ONE, "The stated value's U (k = 2)."),
    "doe_uncertainty": ("--doe-uncertainty", "RULE", ONE, " or ".join(DOE_RULES) + "."),
    "add_tau": ("--add-tau", None, SWITCH, "Add τ² to each lab's u² in U(D)."),
    "sigma": ("--sigma", "S", ONE, "σ for z: sample, robust or a number."),
    "link": ("--link", "METHOD", ONE, ", ".join(LINK_METHODS) + "."),
    "rho": ("--rho", "R", ONE, "The correlation of one lab's results in a network."),
    "drop_link": ("--drop-link", "LAB", MANY, "Do not link through this lab."),
    "scale": ("--scale", "own|linked", ONE, "The scale to judge on."),
    "transfer_U": ("--transfer-U", "U", ONE, "A transfer uncertainty for every result."),
    "stability_U": ("--stability-U", "U", ONE, "A stability uncertainty for the reference."),
    "set": ("--set", "LAB.U=30", PAIRS, "Edit a lab's U, value, factor or source."),
    "exclude": ("--exclude", "LAB", MANY, "Leave a lab out of the reference value, σ and χ²."),
    "include": ("--include", "LAB", MANY, "Bring back a lab that is left out."),
    "shared": ("--shared", "SOURCE=U", PAIRS, "A component that a source's labs share."),
    "thresholds": (
        "--threshold",
        "NAME=LIMIT",
        PAIRS,
        f"A limit of the findings: {', '.join(Thresholds.model_fields)}.",
    ),
    "columns": ("--column", "ROLE=HEADER", PAIRS, "What a column of a table file holds."),
}


def pairs(flag: str, form: str, typed: list[str], last: bool = False) -> dict[str, str]:
    """NAME=VALUE words as a mapping, split at the first '=' or the `last` one."""
    for each in typed:
        if "=" not in each:
            raise KclinkError(f"{flag} {each} cannot be used. Write it as {flag} {form}.")
    split = (each.rpartition("=") if last else each.partition("=") for each in typed)
    return {name.strip(): value.strip() for name, _, value in split}


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all of FLAGS. It gets the ones that were used as `options`."""
    types: dict[str, Any] = {ONE: str | None, SWITCH: bool}
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if kind == SWITCH else None,
            annotation=Annotated[
                types.get(kind, list[str] | None), typer.Option(flag, metavar=form, help=text)
            ],
        )
        for name, (flag, form, kind, text) in FLAGS.items()
    ]

    @wraps(command)
    def run(**arguments: Any) -> None:
        options = {}
        for name, (flag, form, kind, _) in FLAGS.items():
            if (given := arguments.pop(name)) not in (None, False, []):
                # A lab's name may hold '=', and so may a header such as 'U (k=2)'.
                last = name != "columns"
                options[name] = pairs(flag, str(form), given, last) if kind == PAIRS else given
        command(options=options, **arguments)

    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "options"
    ]
    run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
    return run
