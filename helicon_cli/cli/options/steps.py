"""The options that every step has."""

from ...pipeline.steps.step import Common
from ...units import Duration
from ..command import option, parsed


@option(
    "--output-length",
    section="Traces",
    **parsed("TIME", Duration.parse),
    help="Cut or pad each result to this time, or to this many samples.",
)
def length_options(output_length: Duration | None) -> Common:
    return Common(output_length=output_length)


common_options = length_options
