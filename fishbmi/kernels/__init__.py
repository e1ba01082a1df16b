"""Compiled twins of the hot paths, and the choice between them and their NumPy references.

A kernel is named like the NumPy function that it stands in for, and its module like that
function's module. Only `backend`, `blocks` and `memory` may be imported up front: the rest import
numba, which a small run must never wait for.
"""
