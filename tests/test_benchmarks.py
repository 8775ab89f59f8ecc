"""The benchmarks take too long for CI. The jobs of `tools.py` are run here, small and untimed."""

import importlib
from pathlib import Path

import fractile

FOLDER = Path(__file__).resolve().parent.parent / "benchmarks"


def test_each_tools_job_runs_at_the_smallest_side_and_the_tile_has_a_seam_to_close(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.delenv("FRACTILE_TEXTURES", raising=False)
    tools = importlib.import_module("tools")
    image = tools.textures(tools.FIRST_SIDE, count=1)[0]

    results = {name: prepare(image)() for name, prepare in tools.JOBS.items()}

    assert results["tile"].shape == image.shape
    assert not fractile.inspect(tools.photographs(tools.FIRST_SIDE, 1)[0]).tiles
    assert fractile.inspect(results["tile"]).tiles
