"""Estimators of the reference value. Each file here defines one, as `ESTIMATOR`."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from kclink.methods.estimator import Estimator


@cache
def estimators() -> dict[str, Estimator]:
    found: list[Estimator] = [
        import_module(f"{__name__}.{module.name}").ESTIMATOR for module in iter_modules(__path__)
    ]
    return {each.name: each for each in sorted(found, key=lambda each: (each.order, each.name))}
