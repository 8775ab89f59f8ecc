"""The decoder, written once as an expression graph. Blender's nodes and every engine's shader are emitted from it."""
