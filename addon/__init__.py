"""Blender's side: properties, panels, images, materials, node groups, and running a job."""
