"""What a filter file says of itself above its numbers: its sample interval, and how it is applied."""

import re
from typing import NamedTuple, cast, get_args

from ...account import warn
from ..terms import Interpolation, Nonstationarity
from .lines import Line
from .numbers import as_seconds, quote

_INTERVAL = r"sampl(?:e|ing)[ _-]*interval"
_NUMBER, _UNIT = r"(?P<number>[0-9.][0-9.e+-]*+)", r"(?P<unit>[^\W\d]++)"
_RECORDED_INTERVAL = (
    rf"{_INTERVAL}\s*[:=]?\s*{_NUMBER}\s*{_UNIT}[.,;\s]*$",
    rf"{_INTERVAL}\s*[(\[]{_UNIT}\.?[)\]]\s*[:=]?\s*{_NUMBER}[,;\s]*$",
    rf"Prediction-error filter by helicon design, from [0-9,]+ traces at {_NUMBER}{_UNIT} of ",  # from release 1.0.0
)
ABSORPTION = "absorption: its prewhitening is a fraction of a gain of 1"
IN_GATHERS = "stencil: it acts within each gather and not on the helix"
_CHOICES = {"interpolate": get_args(Interpolation), "nonstationary": get_args(Nonstationarity), "helix": ("yes", "no")}


class Settings(NamedTuple):
    """How a filter is to be applied. A setting is None where nothing is said."""

    interpolate: Interpolation | None = None
    nonstationary: Nonstationarity | None = None
    helix: bool | None = None

    def over(self, other: "Settings") -> "Settings":
        return Settings(
            self.interpolate or other.interpolate,
            self.nonstationary or other.nonstationary,
            other.helix if self.helix is None else self.helix,
        )


def recorded_interval(name: str, comments: list[Line]) -> float | None:
    """The sample interval that a comment states. If there are several, the last holds."""
    texts = [(number, text.strip(" \t\"'")) for number, text in comments if re.search("interval|design", text, re.I)]
    for _, text in reversed(texts):
        for form in _RECORDED_INTERVAL:
            match = re.match(form, text, re.IGNORECASE)
            if match and (seconds := as_seconds(match["number"] + match["unit"])) and 1e-15 <= seconds < 1e15:
                return seconds
    for number, text in texts:
        if re.search(_INTERVAL, text, re.IGNORECASE) and " by helicon " not in text:  # ours quote the user's names
            warn(
                f"{name}: line {number}: {quote(text)} speaks of a sample interval, but cannot be read as one. "
                "Add a line such as `# sample interval: 2ms`, or reword it."
            )
    return None


def recorded_settings(name: str, comments: list[Line]) -> Settings:
    found = {}
    for number, text in comments:
        if match := re.fullmatch(rf"({'|'.join(_CHOICES)})\s*:\s*(\w+)[\"',;\s]*", text.lower()):
            if match[2] in (choices := _CHOICES[match[1]]):
                found[match[1]] = match[2]
            else:
                warn(
                    f"{name}: line {number}: {match[1]} is {' or '.join(choices)}, so {quote(match[2])} is passed "
                    "over. Correct the comment, or reword it."
                )
    return _settings(found)


def recorded_timed_starts(comments: list[Line]) -> tuple[int, ...]:
    """A bank is written in samples. These starts were times, which --recording-delay moves."""
    found = (re.fullmatch(r"starts that were times:((?: [0-9]{1,10})+)[\"',;\s]*", text) for _, text in comments)
    return tuple(int(start) for match in found if match for start in match[1].split())


def records(comment: str, comments: list[Line]) -> bool:
    return any(text.rstrip("\"',; \t") == comment for _, text in comments)


def advised_settings(comments: list[Line]) -> Settings:
    """Release 1.1.0 wrote the options that a filter needs as advice, and did not read them."""
    advice = " ".join(text for _, text in comments if text.startswith("Apply it with --"))
    found = dict(re.findall(r"--(\w+) ?(\w*)", advice)) if advice else {}
    return _settings(found | ({"helix": "yes"} if "helix" in found else {}))


def _settings(words: dict[str, str]) -> Settings:
    return Settings(
        cast(Interpolation | None, words.get("interpolate")),
        cast(Nonstationarity | None, words.get("nonstationary")),
        words["helix"] == "yes" if "helix" in words else None,
    )
