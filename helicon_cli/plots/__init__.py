"""Pictures. The only importer of matplotlib."""

import os
from contextlib import suppress

# No picture needs a backend, but matplotlib refuses to load if this names one that is missing, as under Jupyter.
_backend = os.environ.pop("MPLBACKEND", "")
try:
    import matplotlib
finally:
    if _backend:
        os.environ["MPLBACKEND"] = _backend
if _backend and not matplotlib.get_backend(auto_select=False):
    with suppress(ValueError):  # the caller's own figures should still get it
        matplotlib.rcParams["backend"] = _backend
