"""`-h`: one screen, with the options that a processor uses daily. `--help` has them all."""

import inspect

import click

from ..filters.formulas.listed import FORMULAS

_DAILY = {
    "--filter": "Coefficients as text, a trace, or a saved wavelet.",
    "--origin": "The wavelet's time zero: peak, center, or a time.",
    "--resample": "Bring the filter to the data's sample interval.",
    "--length": "The filter's length, as in 160ms; a bare 160 is samples.",
    "--gap": "How far ahead to predict. Default: 1, to spike.",
    "--window": "Design on these times. Several gates are blended.",
    "--velocity": "Move the window later by |offset| / V.",
    "--prewhitening": "White noise to add, as in 0.1%.",
    "--wavelet": "Write the wavelet: zero-phase or minimum-phase.",
    "--match": "Design the filter that makes INPUT like this file.",
    "--lags": "The new filter's lags, as in -40ms:100ms.",
    "--patch": "Each patch's size. Default: 500ms,24.",
    "--threshold": "How many times too loud. Default: 3.",
    "--band": "Work only on these frequencies, as in 0,20.",
    "--width": "How many traces: an odd number.",
    "--per": "A filter for each shot (fldr) or receiver (gx,gy).",
    "--balance": "Give each trace the same weight.",
    "--to": "spike, zero-phase, minimum-phase, or a filter file.",
    "--step": "A command with its options, in quotes. Repeat it.",
    "--steps": "A file with one step on each line.",
    "--where": "Work only on these traces, as in trid=1.",
    "--output-length": "Cut or pad the traces.",
    "--detrend": "First take out an offset: mean or linear.",
    "--keep-mute": "Leave the muted samples at zero.",
    "--ranges": "Add the ranges of amplitudes and header words.",
    "--text": "Print the text header.",
    "--json": "Print JSON.",
    "--plot": "Draw the filter, its spectra and its inverse.",
    "--style": "image or wiggle.",
    "--agc": "Level the amplitudes over this time.",
    "--times": "Show only these times, as in 0:3s.",
    "--difference": "Add a panel of the first input less the last.",
    "--fk": "Add f-k amplitudes, with lines of constant slope.",
    "--label": "Number the traces by this header word.",
    "--tolerance": "A share of A's peak. Default: 1e-6.",
    "--slice": "Draw a cube's time slice.",
    "--output": "The file to write.",
    "--output-dir": "For several inputs, which keep their names.",
    "--verbose": "Tell what was understood and done.",
    "--strict": "Make every warning an error.",
}
_WITHOUT_DATA = {"--dt": "The data's sample interval, as in 4ms.", "--samples": "The length of a trace."}
_ACROSS = {"--gather": "The header word of each gather, or none."}
_DENOISING = _ACROSS | {"--reject": "Write the input less the result."}
_IN_ONE_COMMAND = {
    "export": {"--minimum-phase": "Make the filter causal."},
    "filter": {"--minimum-phase": "Make the filter causal.", "--resample": ""} | _ACROSS,
    "deconvolve": {"--resample": "", "--dx": "For --ghost: the metres between traces."} | _ACROSS,
    "chain": _ACROSS | {"--record": "Also write OUTPUT.json: what was done."},
    "subtract": {"--output-dir": ""},
    "fx-decon": {"--length": "The filter's length in traces. Default: 4."} | _DENOISING,
    "despike": {"--patch": "The window and the traces. Default: 250ms,11."} | _DENOISING,
    "median": _DENOISING,
    "resample": {"--to": "The new sample interval, as in 4ms.", "--where": ""},
    "plot": {
        "--traces": "Show only these traces.",
        "--where": "Show only such traces, as in xline=880.",
        "--autocorrelation": "Add autocorrelations, to this lag.",
    },
    "convert": {"--output-format": "Default: by the output's ending, or as the input."},
    "minphase": {"--autocorrelation": "The values are an autocorrelation."},
}
"""Rows for one command alone. An empty text leaves the option out of that command."""
_WIDEST_NAME = 26
_MOST_ROWS = 18
"""This many rows, with the usage and one example, fill a screen of 24 lines."""


def brief_help(context: click.Context) -> str:
    command = context.command
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    reads_traces = any("--input-format" in option.opts for option in options)
    daily = _DAILY | ({} if reads_traces else _WITHOUT_DATA) | _IN_ONE_COMMAND.get(command.name or "", {})
    daily |= {row.option: row.brief for row in FORMULAS.values() if command.name in row.daily_in}
    rows = []
    for option in options:
        name = max(option.opts, key=len)
        if daily.get(name):
            value = "" if option.is_flag else option.make_metavar(context).removeprefix("[TIME:]").partition("[")[0]
            rows.append(f"  {', '.join(option.opts) + ' ' + value:<{_WIDEST_NAME}}{daily[name]}")
    summary, *paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
    examples = paragraphs[-1].splitlines()[2 : 4 if len(rows) < _MOST_ROWS - 1 else 3]
    more = f"`{context.command_path} --help` has every option."
    return "\n".join([context.get_usage(), summary, "", *rows, "", *examples, more])
