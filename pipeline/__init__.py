"""Everything between the kernels and the three fronts. Nothing here imports `bpy`."""
