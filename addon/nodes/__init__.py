"""The decoder as a shader node group."""
