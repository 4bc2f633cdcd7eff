"""Support vector machines, kernel ridge and convolutional kernels."""
