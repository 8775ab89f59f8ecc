"""The work behind each tool. Only these modules, and the ones that they alone import, load the kernels."""
