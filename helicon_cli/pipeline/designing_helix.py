"""Streams a file into the design of a prediction-error filter in two or three dimensions."""

import numpy as np

from ..errors import DataError, UsageError, warn
from ..filters.design.box import Box
from ..filters.design.helix_prediction import NormalEquations
from ..filters.design.prediction import REAL_ONLY, Prediction
from ..filters.design.windows import Window, Words
from ..traces.geometry import traces_per_line as find_traces_per_line
from ..traces.options import ReadOptions
from ..traces.reader import open_traces
from ..units import Duration
from .designing import Choice, Design
from .job import Progress
from .steps.helix import ONE_LENGTH


def design_on_helix(
    path: str,
    read: ReadOptions,
    box: Box,
    prediction: Prediction,
    choice: Choice,
    traces_per_line: int | None,
    progress: Progress,
) -> Design:
    check_for_box(prediction, choice)
    with open_traces(path, read) as reader:
        if reader.layout.sample_type.is_complex:
            raise DataError(REAL_ONLY)
        interval, needed_by = reader.interval(), f"--shape {box} crosses lines" if box.lines > 1 else ""
        per_line = traces_per_line or find_traces_per_line(reader, needed_by)
        window = Window.fitted(prediction.window, None, None, reader.first_length or 1, interval)
        rows = slice(window.start, window.stop)
        seismic, auxiliary = (NormalEquations(box, len(range(reader.first_length)[rows]), per_line) for _ in "sa")
        count, has_seismic, lines = 0, False, _LineNumbers()
        for block in reader.blocks():
            reader.require_first_length(block, ONE_LENGTH)
            samples = reader.decode(block)[:, rows]
            chosen, is_other = choice.sort(reader, block)
            seismic.add(samples, chosen & ~is_other)
            if not (has_seismic := has_seismic or bool((chosen & ~is_other).any())):
                auxiliary.add(samples, chosen)  # they serve if there are no others
            if per_line is None and reader.layout.header_bytes:
                lines.look(reader.words(block))
            count += len(samples)
            progress(block.records.size)
        reader.trailer(count)
        if lines.is_cube:
            warn(
                f"{reader.source.name}: the traces have line numbers, but the box runs across the ends of "
                "lines, since their length is not known. Set --traces-per-line."
            )
        equations = seismic if has_seismic else auxiliary
        terms, left = equations.solve(prediction.prewhitening, interval)
    settings = f"--shape {box} --window {window.start}:{window.stop or ''} --prewhitening {prediction.prewhitening}"
    return Design(
        terms, count, f"In {equations.equations:,} places it leaves {100 * left:.3g}% of the energy: {settings}"
    )


def check_for_box(prediction: Prediction, choice: Choice) -> None:
    others = {
        "--length": prediction.length,
        "--gap": prediction.gap != Duration(1),
        "--velocity": prediction.velocity,
        "--windows": prediction.picks,
        "--per": choice.per,
        "--balance": choice.balance,
    }
    if given := [name for name, value in others.items() if value]:
        raise UsageError(f"{given[0]} is for a filter along time, and --shape makes a helix filter. Leave out one.")


class _LineNumbers:
    """Notices a cube in a pipe, or one that is not regular: traces step along a line, and then the line changes."""

    def __init__(self) -> None:
        self._last = np.empty((2, 0), np.int64)
        self._steps: set[int] = set()

    def look(self, words: Words) -> None:
        numbers = np.hstack([self._last, [words("iline"), words("xline")]])
        self._steps.update(np.unique([1, 2] @ (np.diff(numbers) != 0)).tolist())
        self._last = numbers[:, -1:]

    @property
    def is_cube(self) -> bool:
        return 3 in self._steps and len(self._steps & {1, 2}) == 1
