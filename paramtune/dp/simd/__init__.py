"""Compilation and explicit vectors, for all kernels."""

from paramtune.dp.simd.compiling import listen

listen()
