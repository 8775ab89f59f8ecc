"""A bake's textures with a ready shader and import settings. One module a target."""
