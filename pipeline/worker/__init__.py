"""A warm process that runs the kernels, so that its caller stays live and can always cancel."""
