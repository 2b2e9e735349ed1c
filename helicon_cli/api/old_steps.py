"""Finds a step's arguments in what releases 1.1.0 to 1.4.0 pickled, which was its private attributes."""

from typing import Any

from ..filters.nonlinear.despiking import USUAL_PATCH
from ..filters.provenance import Provenance
from ..filters.terms import recast
from ..filters.written.comments import Settings
from ..filters.written.source import FilterSource
from ..filters.written.table import Table
from .filter import Filter


def arguments_in(state: dict[str, Any]) -> dict[str, Any]:
    where, keep_mute, length, detrend, gather = state["_common"]
    common = {"keep_mute": keep_mute, "output_length": length and str(length), "detrend": detrend}
    if "new_interval" in state:
        return common | {"to": state["new_interval"]}
    words = None if gather is None else [word.name for word in gather] or "none"
    common |= {"where": list(map(str, where)), "gather": words}
    if "_source" in state:
        return common | _of_filtering(state)
    if "_prediction" in state:
        return common | _of_prediction(*state["_prediction"])
    if "_settings" in state:  # f-x decon in 1.3.0
        length, time, traces, prewhitening = state["_settings"]
        return common | {"length": length, "patch": f"{time},{traces}", "prewhitening": prewhitening}
    return common | {"reject": state["_reject"]} | _of_denoising(*state["_at_interval"].args)


def _of_filtering(state: dict[str, Any]) -> dict[str, Any]:
    table = state["_source"][0]
    if not isinstance(table, Table):  # 1.1.0
        name, coefficients, places, _, interval, insists, word, _ = table
        helix, interpolate, nonstationary = state["_source"][4:7]
        table = Table(name, coefficients, places, None, interval, Provenance(requires_own_interval=insists), word)
        table = table._replace(settings=Settings(interpolate, nonstationary, helix))
    if table.spans_traces:  # those releases marked it as for the helix, though --gather may make a stencil of it
        table = table._replace(settings=table.settings._replace(helix=None))
    operator, prewhitening, method, *is_exact_on_purpose = state["_operation"]
    return {
        "filter": recast(FilterSource(table).without_data(None), Filter),
        "operator": operator.value,
        "prewhitening": prewhitening if prewhitening or any(is_exact_on_purpose) else None,
        "method": method,
        **{name: state.get(f"_{name}") for name in ("allow_unstable", "traces_per_line", "before_decon")},
    }


def _of_prediction(length: Any, gap: Any, gates: Any, prewhitening: float, velocity: Any, picks: Any) -> dict[str, Any]:
    if picks:
        name, word, values, *columns = picks
        by_name = columns[0] if len(columns) == 1 else dict(zip(("starts", "ends"), columns, strict=True))
        picks = name, word, values, {name: tuple(column) for name, column in by_name.items()}
    window = ",".join(map(str, gates)) if type(gates) is tuple else str(gates)  # 1.1.0 had one gate
    return {
        "length": str(length),
        "gap": str(gap),
        "window": window,
        "velocity": velocity,
        "windows": picks,
        "prewhitening": prewhitening,
    }


def _of_denoising(settings: Any) -> dict[str, Any]:
    if isinstance(settings, int):
        return {"width": settings}
    if isinstance(settings[0], int):
        length, (time, traces), prewhitening = settings
        return {"length": length, "patch": f"{time},{traces}", "prewhitening": prewhitening}
    (time, traces), threshold, band = settings
    patch = f"{time},{traces}"
    return {"patch": None if patch == USUAL_PATCH else patch, "threshold": threshold, "band": band}
