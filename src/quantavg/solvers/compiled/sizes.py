"""Compiled code checks no bounds, so each kernel, or the wrapper beside it, first checks the sizes it relies on."""

from numba.extending import register_jitable

from quantavg.arrays import Ints


@register_jitable
def check_sizes(matching: bool) -> None:
    """Raise an error unless the arrays' sizes agree, in Python and compiled code alike."""
    if not matching:
        raise ValueError("The arrays given to a compiled solver do not have matching sizes. Fit the model again.")


@register_jitable
def check_sets(members: Ints, starts: Ints, limit: int, least: int, most: int) -> None:
    """Check that each set has from `least` to `most` members, all of them positions below `limit`."""
    valid = len(starts) > 0 and starts[0] == 0 and starts[-1] == len(members)
    for s in range(1, len(starts)):
        valid &= least <= starts[s] - starts[s - 1] <= most
    for member in members:
        valid &= 0 <= member < limit
    check_sizes(valid)
