"""Imports point one way."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from files import ROOT

MAY_IMPORT = {
    "kernels": set(),
    "filters": {"kernels"},
    "traces": {"kernels"},
    "pipeline": {"kernels", "filters", "traces"},
    "plots": {"kernels", "filters", "traces"},
    "api": {"kernels", "filters", "traces", "pipeline", "plots"},
    "cli": {"kernels", "filters", "traces", "pipeline", "plots", "api"},
}
ONLY_IN = {
    "click": "cli",
    "tqdm": "cli",
    "matplotlib": "plots",
    "segyio": "traces",
    "distributed": "pipeline",
    "scipy": "filters",
    "threadpoolctl": "filters",
}


def imports():
    """For each module inside a layer, what it imports."""
    found = {}
    for path in (ROOT / "helicon_cli").glob("*/**/*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        names = found[".".join(parts)] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                names |= {base} | {f"{base}.{alias.name}" for alias in node.names}
    return found


def test_layers_import_only_those_below():
    for module, names in imports().items():
        layer = module.split(".")[1]
        layers = {name.split(".")[1] for name in names if name.startswith("helicon_cli.")} & MAY_IMPORT.keys()
        assert layers <= MAY_IMPORT[layer] | {layer}, module
        assert {ONLY_IN.get(name.split(".")[0], layer) for name in names} <= {layer}, module


def test_there_is_no_cycle():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()


def test_a_step_cannot_reach_the_reader():
    """Steps see only a description of their input. That lets one step serve a file, a pipe, an array and a cluster."""
    graph = imports()
    reached = {module for module in graph if module.startswith("helicon_cli.pipeline.steps.")}
    assert reached
    while more := {name for module in reached for name in graph[module] if name in graph} - reached:
        reached |= more
    assert "helicon_cli.traces.reader" in graph.keys() - reached
