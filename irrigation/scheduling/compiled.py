"""What the compiled kernels share: how they are compiled, and tables of head loss."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Floats, Pipes

Function = TypeVar("Function", bound=Callable[..., Any])
CELLS = 512
LAST_NUMBA_TRIED = (0, 68)  # `_QuickCache` leans on numba's internals, so later ones keep their own cache


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL. Kernels allocate nothing, so arrays need no reference counts."""
    # Numba watches only the kernel's own file. Naming the cache after its helpers' files too keeps it from going stale.
    sources = [Path(__file__), *sorted(Path(function.__code__.co_filename).parent.glob("*.py"))]
    compiled_sources = [text for path in sources if b"@helper" in (text := path.read_bytes())]
    function.__qualname__ += f"_{zlib.crc32(b''.join(compiled_sources)):08x}"
    options = {"cache": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)  # type: ignore[call-overload]
    if numba.version_info.short <= LAST_NUMBA_TRIED and compiled is not function:  # as it is with the JIT off
        compiled._cache = _QuickCache(function)
    return compiled  # type: ignore[no-any-return]


class _QuickCache(FunctionCache):
    """Before it loads any code, numba prepares its compiler: a sixth of a quick solve, which our kernels never use."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def helper(function: Function) -> Function:
    """Compiled into the kernels that call it, which skips the cost of a Python entry point."""
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return numba.njit(forceinline=True, **options)(function)  # type: ignore[call-overload,no-any-return]


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of a word's lowest set bit, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return numba.int64(numba.uint64), generate


@helper
def natural(index: int) -> int:
    """An index that is never negative. Knowing so, the compiler drops its test for Python's −1 at every use."""
    return index & (2**62 - 1)


class LossTable(NamedTuple):
    """Loss per metre at evenly spaced flows, one row for each kind of pipe."""

    per_metre: Floats
    row: Indices  # this and the rest: by pipe
    cells_per_lps: Floats
    length_m: Floats
    minor_m_per_lps2: Floats


def tabulate(pipes: Pipes, most_lps: Floats, *, above: bool) -> LossTable:
    """Interpolation in the table stays above the exact loss, or below it, at every flow up to `most_lps`."""
    kinds = pipes.diameter_m[:, 0] + 1j * pipes.roughness[:, 0]
    _, sample, row = np.unique(kinds, return_index=True, return_inverse=True)
    reach_lps = np.full(len(sample), 1e-3)
    np.maximum.at(reach_lps, row, most_lps)
    unit = replace(pipes[sample], length_m=np.ones((len(sample), 1)), minor_loss=np.zeros((len(sample), 1)))
    flow = reach_lps[:, None] * np.linspace(0, 1, CELLS + 1)
    table = unit.loss_m(flow)
    # The loss rises with flow, so across the jump at Re 2000 either end of the cell bounds all of it.
    jumps = (flow[:, :-1] <= unit.laminar_limit_lps) & (unit.laminar_limit_lps <= flow[:, 1:])
    if above:  # elsewhere it is convex, and chords lie above it
        table[:, :-1] = np.where(jumps, table[:, 1:], table[:, :-1])
    else:  # by at most twice their distance at the middle
        sag = table[:, :-1] + table[:, 1:] - 2 * unit.loss_m((flow[:, :-1] + flow[:, 1:]) / 2)
        sag = np.pad(np.where(jumps, np.diff(table), sag), ((0, 0), (1, 1)))
        table = np.minimum.accumulate((table - np.maximum(sag[:, :-1], sag[:, 1:]))[:, ::-1], axis=1)[:, ::-1]
    return LossTable(
        np.ascontiguousarray(table),
        row.astype(np.int64),
        CELLS / reach_lps[row],
        pipes.length_m[:, 0].copy(),
        pipes.minor_m_per_lps2[:, 0].copy(),
    )


@helper
def loss_at(table: LossTable, pipe: int, flow_lps: float) -> float:
    if flow_lps < 1e-9:
        return 0.0
    position = flow_lps * table.cells_per_lps[pipe]
    cell, row = np.uint64(min(position, CELLS - 1.0)), np.uint64(table.row[pipe])
    low = table.per_metre[row, cell]
    per_metre = low + (position - cell) * (table.per_metre[row, cell + np.uint64(1)] - low)
    return per_metre * table.length_m[pipe] + table.minor_m_per_lps2[pipe] * flow_lps * flow_lps
