"""The sections of a report. Each file here defines some, as `SECTIONS`."""

from importlib import import_module
from pkgutil import iter_modules

from kclink.reports.document import Section


def sections() -> list[Section]:
    modules = (import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__))
    found: list[Section] = [section for module in modules for section in module.SECTIONS]
    return sorted(found, key=lambda section: section.order)
