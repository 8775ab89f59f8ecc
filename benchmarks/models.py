"""Repair on a scan's surface, beside the flat repair, and what a bake does to the size of a GLB."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import SAMPLES, alone, row, seconds

import fractile
from fractile.pipeline.cli.console import STDOUT, muted
from fractile.pipeline.jobs.surface.coverage import texel_owners
from fractile.pipeline.masks import Mask
from fractile.pipeline.materials import Material
from fractile.pipeline.meshes.mesh import Mesh

SIDE, ISLANDS, CELLS = 4096, 16, 44
"""The atlas has 16 x 16 islands of 44 x 44 quads."""
SCALE = 0.88
"""Of an island in its square of the atlas. The rest is padding."""
DAB_RADIUS = 64
BAKES: dict[str, dict[str, object]] = {
    "Bake": {"shrink": 1},
    "Bake, shrink 4": {"shrink": 4},
    "Bake, shrink 4, compressed": {"shrink": 4, "compress": "bc"},
}


def scan() -> tuple[Mesh, Material]:
    """A bumpy brick wall. Its islands are shuffled in the atlas, and each is turned by its own angle."""
    rng, parts, square = np.random.default_rng(0), [], SIDE // ISLANDS
    bricks = fractile.load_material(SAMPLES / "red_bricks")
    atlas = {role: np.empty((SIDE, SIDE, image.shape[2]), image.dtype) for role, image in bricks.items()}
    steps = np.indices((CELLS + 1, CELLS + 1)).reshape(2, -1).T
    quads = np.arange(len(steps)).reshape(CELLS + 1, -1)[:-1, :-1].reshape(-1, 1) + np.array(
        [0, 1, CELLS + 2, CELLS + 1]
    )
    texels = np.tensordot((-1j, 1), np.indices((square, square)) + 0.5 - square / 2, 1)
    for number, place in enumerate(rng.permutation(ISLANDS**2)):
        (x, y), (column, line) = (steps / CELLS + divmod(number, ISLANDS)).T, divmod(place, ISLANDS)
        turn = np.exp(1j * (rng.uniform(-0.1, 0.1) + rng.integers(4) * np.pi / 2))
        uvs = ((steps / CELLS - 0.5) @ (1, 1j) * turn * SCALE + complex(column, line) + 0.5 + 0.5j) / ISLANDS
        positions = np.column_stack([x, y, 0.2 * np.sin(2 * x) * np.cos(1.5 * y)])
        parts.append(Mesh.from_arrays(positions, quads, np.column_stack([uvs.real, uvs.imag])))
        on_wall = texels / turn + (complex(*divmod(number, ISLANDS)) + 0.5 + 0.5j) * SCALE * square
        for role, image in bricks.items():
            pixels = image[-on_wall.imag.astype(int) % len(image), on_wall.real.astype(int) % image.shape[1]]
            if role == "normal":
                slopes = (pixels[..., :2] - 127.5) @ (1, 1j) * turn
                pixels[..., :2] = (np.dstack([slopes.real, slopes.imag]) + 128).clip(0, 255)
            atlas[role][(ISLANDS - 1 - line) * square :, column * square :][:square, :square] = pixels
    return Mesh.joined(parts), atlas


def dab(mesh: Mesh) -> Mask:
    """Where four islands meet."""
    distances = np.linalg.norm(mesh.positions[mesh.triangles[:, 0], :2] - ISLANDS / 2, axis=1)
    return np.append(distances < DAB_RADIUS * ISLANDS / SIDE / SCALE, False)[texel_owners(mesh, (SIDE, SIDE))[0]]


def timed(on_surface: bool) -> float:
    mesh, material = scan()
    return seconds(partial(fractile.repair, material, dab(mesh), mesh=mesh if on_surface else None))


def glb_megabytes() -> dict[str, float]:
    """Of the sample stool, whose three maps are JPEGs, from Blender's exporter."""
    import bpy  # isort: skip
    import addon_utils

    def exported(folder: str, **settings: object) -> float:
        for kind in ("objects", "materials", "images", "node_groups"):
            bpy.data.batch_remove(list(getattr(bpy.data, kind)))
        bpy.ops.import_scene.gltf(filepath=str(SAMPLES.parent / "models" / "stool.glb"))
        if settings:
            bpy.ops.fractile.bake(**settings)
        bpy.ops.export_scene.gltf(filepath=str(Path(folder, "stool.glb")))
        return Path(folder, "stool.glb").stat().st_size / 1e6

    with tempfile.TemporaryDirectory() as folder, muted(STDOUT):  # the exporter reports each step
        addon_utils.enable("fractile", default_set=True)
        try:
            return {"": exported(folder)} | {name: exported(folder, **own) for name, own in BAKES.items()}
        finally:
            addon_utils.disable("fractile", default_set=True)


def main() -> None:
    (time, memory), (flat_time, _) = alone(partial(timed, True)), alone(partial(timed, False))
    job = f"{2 * DAB_RADIUS} px dab on four islands, three maps of {SIDE} px, {2 * (ISLANDS * CELLS) ** 2:,} triangles"
    row(job, f"{time:.2f} s, {memory:.2f} GB", f"without the mesh: {flat_time:.2f} s", "2 s, 3 GB")
    sizes, _ = alone(glb_megabytes)
    for name in BAKES:
        row(f"{name}: the stool's GLB", f"{sizes[name]:.2f} MB", f"not baked: {sizes['']:.2f} MB")


if __name__ == "__main__":
    main()
