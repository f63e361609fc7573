"""A problem as numbers alone, and the forms that they take for the kernels."""
