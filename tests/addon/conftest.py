import pytest

pytest.importorskip("bpy")


@pytest.fixture(autouse=True)
def _in_blender(blender):
    pass
