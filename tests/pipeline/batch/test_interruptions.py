"""However a run is broken, the next one ends with the bytes of an unbroken run."""

import re
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from fractile import FractileError
from fractile.pipeline.batch import cluster
from fractile.pipeline.batch.run import run_recipe
from support.command import COMMAND, contents, fractile_command
from support.processes import has_ended, wait_until

NAMES = [f"{number:02}.png" for number in range(24)]
STEPS = [("tile", {"size": (192, 128)}), ("bake", {})]


@pytest.fixture
def recipe(library, tmp_path):
    return library(NAMES, STEPS, folder=tmp_path / "broken")


@pytest.fixture
def unbroken(library, tmp_path):
    run_recipe(library(NAMES, STEPS, folder=tmp_path / "unbroken"))
    return contents(tmp_path / "unbroken/out")


def finished(recipe):
    return len(list(recipe.parent.glob("out/.fractile/*.json")))


def test_after_a_kill(recipe, unbroken):
    for count in (2, 8):
        with psutil.Popen([*COMMAND, "batch", recipe, "--quiet"]) as process:
            wait_until(lambda count=count: finished(recipe) >= count)
            workers = process.children()
            process.kill()
        wait_until(lambda workers=workers: all(map(has_ended, workers)))
    assert finished(recipe) < len(NAMES)
    assert fractile_command("batch", recipe).returncode == 0
    assert contents(recipe.parent / "out") == unbroken


def test_after_a_full_disk(recipe, unbroken):
    """A limit on the size of files fails a write half way, as a full disk does."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of files")
    limit = max(map(len, unbroken.values())) // 2
    ended = fractile_command(
        "batch", recipe, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit,) * 2)
    )
    assert ended.returncode == 1
    assert "free space" in ended.stderr
    assert all(data == unbroken[name] for name, data in contents(recipe.parent / "out").items() if "report" not in name)
    assert fractile_command("batch", recipe).returncode == 0
    assert contents(recipe.parent / "out") == unbroken


@pytest.fixture
def dask(tmp_path):
    """A scheduler's address and its two workers, all on loopback."""
    with ExitStack() as stack:

        def start(*arguments):
            options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *options]))
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = re.search(r"tcp://127\.0\.0\.1:\d+", card.read_text())[0]
        yield address, [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]


def test_on_a_cluster_that_loses_a_worker(recipe, unbroken, dask):
    from distributed import Client

    address, workers = dask
    with Client(address) as client:
        client.wait_for_workers(2, timeout=120)
    with subprocess.Popen([*COMMAND, "batch", recipe, "--quiet", "--scheduler", address]) as process:
        wait_until(lambda: finished(recipe) >= 3)
        workers[0].kill()
        assert finished(recipe) < len(NAMES)
        assert process.wait(timeout=180) == 0
    assert contents(recipe.parent / "out") == unbroken


def test_a_scheduler_that_does_not_answer_is_named(recipe, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(FractileError, match="No Dask scheduler answers"):
            run_recipe(recipe, scheduler="tcp://{}:{}".format(*unanswered.getsockname()))
