"""Repair, tiling and synthesis with large patches, each joined along its cheapest seam (Kwatra et al., 2003)."""
