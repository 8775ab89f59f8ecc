"""Source fields: where each pixel of a result comes from, and how the joins between the copies are hidden."""
