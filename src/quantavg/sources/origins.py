"""Where a copy of a source came from, for the report's table of sources."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from quantavg.sources.store import StoredCopy

_GRETL = "FRED's series as packaged in Debian's gretl-data 2022c-1, rewritten in FRED's CSV layout"
# The local copies behind the recorded run, by the start of their SHA-256.
KNOWN_COPIES = {
    "f61218112b3639ae": "The monthly sheet of Goyal's PredictorData2024.xlsx, as kept at 4c77bd1 of "
    "github.com/jonahschmdt/Wavelet-SupervisedML-EquityPremium-Prediction, without its derived columns",
    "28d16941c581bda9": "data/data.csv at f238986 of github.com/datasets/s-and-p-500, unchanged",
    "aee74f2814cf5426": "FRED-MD (McCracken and Ng), vintage 2024-08, as kept at c9520a4 of "
    "github.com/ZealousEar/FRED-MD",
    "94975e8787ed383b": "Releases of China's National Bureau of Statistics, as listed at f24c300 of "
    "github.com/zhenda-hub/quantitative_trading. Not FRED's file: it equals FRED's series over 2020 to 2024, and "
    "earlier years were not compared",
    "b92ae11d8f71947a": _GRETL,
    "40b180f0a66d94b1": _GRETL,
    "dd491bfebcd9e6a9": _GRETL,
    "a1a023e04ae3b33c": _GRETL,
    "e9f51b1416103b9c": _GRETL,
    "1f9ef9342b9b2aba": _GRETL,
    "f233fb14875b9245": _GRETL,
    "26ed805268469927": _GRETL,
}


def origin_in_words(copy: "StoredCopy") -> str:
    """Describe a copy's origin. Of a local file, only its name is known unless its checksum is listed above."""
    if copy.route == "download":
        return f"Downloaded from {copy.origin} on {copy.retrieved[:10]}"
    if copy.route == "package":
        return f"The Python package's file {copy.origin}"
    if copy.route == "file":
        return ". ".join(filter(None, [f"Your file {copy.origin}", KNOWN_COPIES.get(copy.sha256[:16])]))
    return KNOWN_COPIES.get(copy.sha256[:16], f"The local file {copy.origin}, whose origin is not recorded")
