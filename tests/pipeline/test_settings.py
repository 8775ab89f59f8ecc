from dataclasses import dataclass

import numpy as np
import pytest

from fractile import FractileError
from fractile.pipeline.settings import Settings, choice, flag, integer, number, pixel_size


@dataclass(frozen=True)
class Example(Settings):
    shrink: int = choice({1: "", 2: ""}, "")
    mode: str = choice({"smooth": "", "classic": ""}, "")
    count: int = integer(1, 0, 9, "")
    amount: float = number(0.5, 0, 1, "")
    wrap: bool = flag(False, "")
    size: tuple = pixel_size(None, "")


@pytest.mark.parametrize(
    ("name", "given", "kept"),
    [("shrink", "2", 2), ("shrink", 2.0, 2), ("mode", "Classic", "classic"), ("count", np.int64(3), 3),
     ("amount", 1, 1.0), ("wrap", np.True_, True), ("size", "64X32", (64, 32)), ("size", [8, 4], (8, 4)),
     ("size", 8, (8, 8))],
)  # fmt: skip
def test_values_take_their_plain_form(name, given, kept):
    value = getattr(Example.from_values({name: given}), name)
    assert (value, type(value)) == (kept, type(kept))


@pytest.mark.parametrize(
    ("name", "given", "remedy"),
    [("count", 10, "from 0 to 9"), ("count", 1.5, "whole"), ("count", True, "whole"), ("count", 10**400, "whole"),
     ("amount", float("nan"), "from 0 to 1"), ("wrap", "no", "true or false"), ("size", (0, 4), "from 1 to"),
     ("size", "big", "1024x512"), ("mode", "smoth", "'smooth'"), ("shrink", 3, "1, 2"), ("cuont", 1, "'count'")],
)  # fmt: skip
def test_errors_name_the_setting_and_the_remedy(name, given, remedy):
    with pytest.raises(FractileError, match=f"'{name}'.*{remedy}"):
        Example.from_values({name: given})
