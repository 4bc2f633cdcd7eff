"""MAT, NPY and NPZ files."""
