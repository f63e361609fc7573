"""How kernels become machine code. All use of numba's internals is here."""
