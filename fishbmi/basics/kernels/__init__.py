"""Compiling and threading the hot loops, and the choice between them and their NumPy references.

A kernel lives beside the NumPy function that it stands in for, and has that function's name. Only
`backend`, `blocks` and `memory` may be imported up front: the other modules, and every module of
kernels, import numba, which a small run must never wait for.
"""
