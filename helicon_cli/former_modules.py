"""Stands in for the private modules that the pickles of releases up to 1.4.0 name, and that have since moved."""

import sys
from importlib import import_module
from types import ModuleType

_FORMER_MODULES = (
    *("filters.filter", "filters.source", "filters.table", "filters.operator", "filters.passes.operator"),
    *(f"filters.design.{name}" for name in ("despiking", "dip", "fx", "ghost", "median", "windows")),
    "pipeline.steps.memo",
)
_PRESENT_HOMES = {
    "Filter": ".api.filter",
    "Fan": ".filters.formulas.dip",
    "Ghost": ".filters.formulas.ghost",
    "Operator": ".filters.operators.operator",
    "Places": ".filters.written.table",
}


class Fields(tuple[object, ...]):
    """The fields of any other class from such a module. `api/old_steps.py` reads them by position."""

    def __new__(cls, *fields: object) -> "Fields":
        return super().__new__(cls, fields)


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if not name[:1].isupper():  # a pickle asks only for classes
            raise AttributeError(name)
        return getattr(import_module(_PRESENT_HOMES[name], __package__), name) if name in _PRESENT_HOMES else Fields


def register() -> None:
    for name in _FORMER_MODULES:
        sys.modules[f"{__package__}.{name}"] = _FormerModule(f"{__package__}.{name}")
