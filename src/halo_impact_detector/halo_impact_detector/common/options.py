"""Types of command-line values, for argparse."""

import argparse
import math
from collections.abc import Callable
from typing import TypeVar

_Number = TypeVar("_Number", int, float)


def _checked(
    kind: type[_Number], wanted: str, valid: Callable[[float], bool]
) -> Callable[[str], _Number]:
    def parse(text: str) -> _Number:
        try:
            if valid(kind(text)):
                return kind(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not {wanted}")

    return parse


count = _checked(int, "a whole number from 1 to 10,000,000", lambda value: 1 <= value <= 10**7)
seed = _checked(int, "a whole number from 0 to 2^63 - 1", lambda value: 0 <= value < 2**63)
positive = _checked(float, "a number above 0", lambda value: 0 < value < math.inf)
share = _checked(float, "a share between 0 and 1, such as 0.01", lambda value: 0 < value < 1)
