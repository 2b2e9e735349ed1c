"""Everything that follows from a formula's row in the table of sources."""

import operator

import pytest
from files import helicon

import helicon_cli
from helicon_cli import UsageError
from helicon_cli.filters.formulas.formula import Formula
from helicon_cli.filters.formulas.listed import FORMULAS


@pytest.fixture(scope="module")
def helps():
    return {flag: helicon("filter", flag).stdout.decode() for flag in ("-h", "--help")}


@pytest.mark.parametrize("source", FORMULAS.values(), ids=FORMULAS)
def test_a_row_gives_an_option_its_help_and_its_python_name(source, helps):
    assert all(f"  {one.option} {one.metavar}" in helps["--help"] for one in (source, *source.settings))
    assert (source.brief in helps["-h"]) == ("filter" in source.daily_in)
    assert callable(operator.attrgetter(source.python_name)(helicon_cli))
    with pytest.raises(UsageError, match=source.python_name):
        Formula.of(source.option, "nonsense")
