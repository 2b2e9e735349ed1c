"""Reads a filter from a file of any kind: text, or a trace. Writes one as text."""

import os
from contextlib import ExitStack
from typing import TYPE_CHECKING

import numpy as np

from ..errors import DataError, FilterError, UsageError
from ..filters.formulas.formula import Formula
from ..filters.terms import Terms
from ..filters.written.header import UnknownColumn
from ..filters.written.lines import begins_as_text
from ..filters.written.reading import LARGEST_FILE, parse_table
from ..filters.written.table import Table
from ..traces.decoder import Decoder
from ..traces.detect import is_text_format
from ..traces.formats import format_by_ending
from ..traces.headers.words import known_words, suggestion
from ..traces.options import ReadOptions
from ..traces.output import open_output
from ..traces.reader import TraceReader
from ..traces.source import Source, open_job_file

if TYPE_CHECKING:
    from ..filters.design.window import Picks

_START_BYTES = 4096


def read_table(path: str, trace: int | None = None) -> Table | Formula:
    """Reads a filter file. A spectrum table gives a formula, and `trace` chooses from a trace file, counting from 1."""
    table, files = _read_table(path, trace), (path if path == "-" else os.path.abspath(path),)
    return table.updating_provenance(files=files) if isinstance(table, Table) else table._replace(files=files)


def _read_table(path: str, trace: int | None) -> Table | Formula:
    if trace is not None and trace < 1:
        raise UsageError(f"--filter-trace counts from 1, so it cannot be {trace}.")
    with open_job_file(path) as source:
        if not begins_as_text(source.peek(0, _START_BYTES)) or is_text_format(source):
            with ExitStack() as files:
                return _from_traces(source, files, trace)
        if trace is not None:
            raise UsageError(f"--filter-trace chooses from a trace file, and {source.name} is text. Leave it out.")
        _check_size(source)
        try:
            return parse_table(source.read(LARGEST_FILE), source.name, known_words)
        except UnknownColumn as error:
            raise FilterError(error.args[0] + suggestion(error.name)) from None


def read_picks(path: str) -> "Picks":
    from ..filters.written.picks import parse_picks

    with open_job_file(path) as source:
        _check_size(source)
        try:
            return parse_picks(source.read(LARGEST_FILE), path, known_words)
        except UnknownColumn as error:
            raise FilterError(error.args[0] + suggestion(error.name)) from None


def _check_size(source: Source) -> None:
    if source.available(LARGEST_FILE + 1) > LARGEST_FILE:
        raise FilterError("a filter file is limited to 64 MiB. Is this the data? -f names the filter.")


def _from_traces(source: Source, files: ExitStack, wanted: int | None) -> Table:
    try:
        reader = TraceReader(source, ReadOptions(), files)
    except (DataError, UsageError) as error:
        _check_size(source)
        raise FilterError(
            "this is not a text file, nor traces that can be read as they are. Save the filter as plain text or CSV; "
            f"or give traces good headers with `helicon convert -o filter.sgy`, which says: {error.args[0]}"
        ) from None

    if reader.data_file:
        files.enter_context(open_job_file(reader.data_file))  # only so that a record and a rule for make have it
    reader.format.check_as_filter(reader.layout)
    if reader.layout.sample_type.is_integer:
        reader.options = ReadOptions(weighting="apply")
    index, count = (wanted or 1) - 1, 0
    table = None
    for block in reader.blocks(0, wanted or 2):
        count = block.first + len(block.records)
        if block.first <= index < count:
            row = slice(index - block.first, index - block.first + 1)
            trace = block.only(row)
            values, start = Decoder(reader).decode(trace)[0].copy(), float(reader.headers.starts(trace)[0])
            table = Table.listing(source.name, values)
            if interval := reader.layout.time.interval:
                table = Table.sampled(source.name, values, start, interval).updating_provenance(trace_start=start)
            elif start:
                raise FilterError(
                    "the trace has a delay but no sample interval. Give it one with `helicon convert --dt`."
                )
    reader.account.close()
    if table is None:
        raise FilterError(f"there is no trace {index + 1:,} to take the filter from: the file has {count:,}.")
    if count > 1 and wanted is None:
        raise FilterError(
            "the file has several traces. Choose the filter with --filter-trace, counted from 1. "
            "For the target of `shape`, first write that trace to a file with `helicon export`."
        )
    if not np.any(table.coefficients):
        raise FilterError(f"trace {index + 1:,} is all zero. Choose another with --filter-trace.")
    return table


def write_filter(terms: Terms, comments: list[str], target: str) -> None:
    from ..filters.written.writing import format_filter

    check_filter_name(target)
    text = format_filter(terms, comments)
    with open_output(target, is_text=True) as output:
        output.write(text.encode())


def check_filter_name(target: str) -> None:
    if format_by_ending(target):
        raise UsageError(f"{target} is the name of a trace file, but the output is a filter. End the name in .txt.")
