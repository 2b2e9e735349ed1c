"""Where a Filter that release 1.0.0 pickled looks for its class."""

import sys


def __getattr__(name: str) -> object:
    if name != "Filter":
        raise AttributeError(name)
    return sys.modules["helicon_cli"].Filter
