"""The `fractile` command."""
