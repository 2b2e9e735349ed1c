"""The record of a job: its account, written as JSON beside the output. It also tells whether that output is stale."""

import json
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from ..account import open_account
from ..traces.formats.rsf import binaries_of
from ..traces.reader import TraceReader
from ..version import __version__

Stamp = dict[str, Any] | None
"""What tells a file from its earlier and later contents. A pipe has none."""
_LARGEST_RECORD = 2**24


def stamp_of(path: str, status: os.stat_result | None = None) -> Stamp:
    with suppress(OSError):
        if path != "-" and stat.S_ISREG((found := status or os.stat(path)).st_mode):
            return {"path": path, "bytes": found.st_size, "modified_ns": found.st_mtime_ns}
    return None


class Recorder(NamedTuple):
    """What the records of all of a job's outputs have in common."""

    command: list[str]
    files: dict[str, str]
    fingerprint: str
    warnings: list[str]
    """Those that came before any input was opened."""
    other_inputs: tuple[str, ...]
    """The trace files that the job reads beside each input."""

    @staticmethod
    def path(target: str) -> str:
        return target + ".json"

    def input_stamps(self, source: str) -> list[Stamp]:
        """The input's stamp comes first. An RSF file may keep its samples in a second file."""
        paths = [source, *self.other_inputs]
        binaries = [binary for path in paths for binary in binaries_of(path)]
        return list(map(stamp_of, paths + binaries))

    def writer(self, inputs: list[Stamp], target: str, reader: TraceReader) -> Callable[[os.stat_result], bytes]:
        """Makes the record from the finished output's status. It is ASCII, with escapes that keep any file name."""
        record = {
            "version": __version__,
            "command": self.command,
            "files": self.files,
            "job": self.fingerprint,
            "input": inputs[0],
            "other_inputs": inputs[1:],
            "places": _places(inputs, target),
            "output": None,
            "traces": reader.count,
            "report": reader.account.lines,
            "warnings": list(dict.fromkeys([*self.warnings, *open_account().entries.warnings.values()])),
        }

        def text(written: os.stat_result) -> bytes:
            items = (record | {"output": stamp_of(target, written)}).items()
            return ("{\n" + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in items) + "\n}\n").encode()

        return text

    def is_up_to_date(self, source: str, target: str) -> bool:
        """Whether the output's record describes this job, and the inputs and the output as they are now."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            if stamp_of(path := self.path(target)):
                with open(path, "rb") as file:
                    record = json.loads(file.read(_LARGEST_RECORD))
                inputs = self.input_stamps(source)
                stamps = zip(
                    [record["input"], *record["other_inputs"], record["output"]],
                    [*inputs, stamp_of(target)],
                    strict=True,
                )
                return (
                    all(old and new and old | {"path": new["path"]} == new for old, new in stamps)
                    and (record["job"], record["places"]) == (self.fingerprint, _places(inputs, target))
                    and not (open_account().is_strict and record["warnings"])
                )
        return False


def _places(inputs: list[Stamp], target: str) -> list[str | None]:
    """Where the inputs truly lie, seen from the output. Two shots from one archive may agree in size and time."""
    folder = os.path.realpath(os.path.dirname(target))
    return [os.path.relpath(os.path.realpath(stamp["path"]), folder) if stamp else None for stamp in inputs]
