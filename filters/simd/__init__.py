"""Vectors for kernels."""

from .floats import (
    LANES,
    Lanes,
    any_lane,
    backwards,
    exp2,
    load,
    log2,
    network,
    prefetch,
    quadrupled,
    rounded,
    spread,
    store,
    store_quad_sums,
    total,
    where,
)

__all__ = [
    "LANES",
    "Lanes",
    "any_lane",
    "backwards",
    "exp2",
    "load",
    "log2",
    "network",
    "prefetch",
    "quadrupled",
    "rounded",
    "spread",
    "store",
    "store_quad_sums",
    "total",
    "where",
]
