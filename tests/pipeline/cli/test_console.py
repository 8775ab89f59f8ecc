import io

from fractile.pipeline.cli.console import Console
from fractile.pipeline.progress import COMPILING


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(stream, reports):
    """What is printed for reports of (seconds since the start, share done, activity)."""
    now = [0.0]
    with Console(stream, clock=lambda: now[0]) as console:
        for now[0], done, activity in reports:
            console.progress(done, activity)
    return stream.getvalue()


def test_quick_work_shows_no_bar():
    assert shown(Terminal(), [(0.1, 0.2, "Searching"), (0.9, 0.9, "Searching")]) == ""


def test_long_work_shows_a_bar_with_the_time_left_and_erases_it():
    _, bar, erased, _ = shown(Terminal(), [(60, 0.25, "Searching")]).split("\r")
    assert bar == "[######..................]  25% Searching, 3 min left"
    assert erased == " " * len(bar)


def test_a_log_gets_a_line_now_and_then():
    assert len(shown(io.StringIO(), [(step / 10, step / 200, "Searching") for step in range(200)]).splitlines()) == 4


def test_compiling_is_announced_once():
    assert shown(io.StringIO(), [(0, None, COMPILING), (2, None, COMPILING)]) == f"{COMPILING}\n"
