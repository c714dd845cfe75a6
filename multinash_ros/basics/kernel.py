"""Kernels: small CasADi functions that are applied along arrays, compiled where that can be done."""

from __future__ import annotations

import contextlib
import math
import threading
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

from multinash_ros.basics import compiler
from multinash_ros.basics.arrays import Array
from multinash_ros.basics.compiler import AXES

Call = Callable[[], Any]
CHUNK = 20_000  # applications that the interpreter is given at a time

# Where NumPy's C interface keeps the address of an array's data. Asking `.ctypes` takes longer than most kernels.
_DATA = object.__basicsize__
_STOCK: list[Callable[[], Iterable[Kernel]]] = []


def symbols(*sizes: int) -> list[ca.SX]:
    return [ca.SX.sym(f"v{n}", size) for n, size in enumerate(sizes)]


class Kernel:
    """An array's last axis holds one argument, and its other axes are broadcast against those of the rest.

    A kernel that `carries` runs along the last of those axes, and hands its first result on as its next first
    argument. These two therefore lack that axis: one is the value at the start, and the other that at the end.
    """

    def __init__(self, inputs: Sequence[ca.SX], outputs: Sequence[Any], carries: bool = False) -> None:
        self.function = ca.Function("kernel", inputs, [ca.densify(ca.SX(out)) for out in outputs], {"cse": True})
        self.sizes = [self.function.nnz_out(n) for n in range(len(outputs))]
        self.takes, self.carries = [symbol.numel() for symbol in inputs], carries

    def __call__(self, *arguments: Any) -> list[Array]:
        arrays = [_packed(argument) for argument in arguments]
        shape = self._shape(arrays)
        results = [np.empty((*shape, size)) for size in self.sizes[self.carries :]]
        if self.carries:
            results.insert(0, np.empty((*shape[:-1], self.sizes[0])))
        self._bound(arrays, results, shape)()
        return results

    def bind(self, arguments: Sequence[Array], results: Sequence[Array]) -> Call:
        """A call that reads and writes these very arrays, at almost no cost of its own."""
        return self._bound(arguments, results, self._shape(arguments))

    @cached_property
    def source(self) -> str:
        return compiler.source(self.function, self.carries)

    @cached_property
    def loop(self) -> Any:
        return compiler.load(self.source, lambda: [kernel.source for kernel in stock()])

    def _shape(self, arguments: Sequence[Array]) -> tuple[int, ...]:
        return _broadcast(tuple([argument.shape for argument in arguments]), self.carries)

    def _bound(self, arguments: Sequence[Array], results: Sequence[Array], shape: tuple[int, ...]) -> Call:
        arrays = [*arguments, *results]
        layout = _layout(self, shape, tuple([(one.shape, one.strides, one.dtype) for one in arrays]))
        if self.loop is None:
            return partial(self._interpret, arguments, results, shape)
        call: Any = partial(self.loop, layout, array("q", [id(one) + _DATA for one in arrays]).tobytes())
        call.arrays = arrays  # which must live as long as their addresses are in use
        return call

    def _interpret(self, arguments: Sequence[Array], results: Sequence[Array], shape: tuple[int, ...]) -> None:
        if not math.prod(shape):
            return
        run = shape[-1] if self.carries else 1
        count, flat = math.prod(shape) // run, []
        for n, one in enumerate(arguments):
            axes = shape[:-1] if self.carries and not n else shape
            flat.append(np.broadcast_to(one, (*axes, one.shape[-1])).reshape(count, math.prod(axes) // count, -1))
        found, most = [np.empty((count, run, size)) for size in self.sizes], max(CHUNK // run, 1)
        for first in range(0, count, most):
            some = slice(first, min(first + most, count))
            mapped = _mapped(self.function, self.carries * run, some.stop - first, threading.get_ident())
            for whole, part in zip(found, mapped(*(one[some] for one in flat))):
                whole[some] = part.reshape(whole[some].shape)
        for n, (result, whole) in enumerate(zip(results, found)):
            result[...] = (whole[:, -1] if self.carries and not n else whole).reshape(result.shape)


class Buffered:
    """Any CasADi function on flat arrays, without its costly conversions. Each call overwrites the last results."""

    def __init__(self, function: ca.Function) -> None:
        self._function = function  # the buffer does not keep it alive
        buffer: Any
        buffer, self._run = function.buffer()
        self._arguments = [np.zeros(function.nnz_in(i)) for i in range(function.n_in())]
        self._results = [np.zeros(function.nnz_out(i)) for i in range(function.n_out())]
        for i, argument in enumerate(self._arguments):
            buffer.set_arg(i, argument.data)
        for i, result in enumerate(self._results):
            buffer.set_res(i, result.data)
        self.stats = buffer.stats

    def __call__(self, *arguments: Array) -> list[Array]:
        for slot, argument in zip(self._arguments, arguments):
            slot[:] = argument.ravel()
        self._run()
        return self._results


def stocked(
    variants: Callable[[], Iterable[Any]] | None = None,
) -> Callable[[Callable[..., Kernel]], Callable[..., Kernel]]:
    """For a function that makes a kernel. Its results are kept, and those for `variants` are compiled with the first
    kernel that is needed, so that no trip has to wait for one."""

    def register(make: Callable[..., Kernel]) -> Callable[..., Kernel]:
        kept = lru_cache(maxsize=64)(make)
        _STOCK.append(lambda: map(kept, variants()) if variants else [kept()])
        return kept

    return register


def compile_together(kernels: Sequence[Kernel]) -> None:
    """On all cores, and without waiting for the stock."""
    for kernel in kernels:
        kernel.loop = compiler.load(kernel.source, lambda: [one.source for one in kernels])


def compile_stock() -> None:
    """For a program that must not pause later. Even to look for them all takes a while, so a mark says it is done."""
    package = sorted(Path(__file__).parents[1].rglob("*.py"))
    mark = compiler.cached([ca.CasadiMeta.version(), *(file.read_bytes() for file in package)], ".done")
    with contextlib.suppress(OSError):
        if not mark.exists() and all(kernel.loop for kernel in stock()):
            mark.touch()


def stock() -> Iterator[Kernel]:
    """All kernels that the built-in models need, for any cast and any room."""
    for kernels in _STOCK:
        yield from kernels()


@lru_cache(maxsize=4096)
def _broadcast(shapes: tuple[tuple[int, ...], ...], carries: bool) -> tuple[int, ...]:
    return np.broadcast_shapes(shapes[0][:-1] + (1,) * carries, *(shape[:-1] for shape in shapes[1:]))


@lru_cache(maxsize=4096)
def _layout(kernel: Kernel, shape: tuple[int, ...], arrays: tuple[Any, ...]) -> bytes:
    """The length of each axis, and each array's strides. Compiled code would read beyond an array that did not fit."""
    table = lengths = [1] * (AXES - len(shape)) + list(shape)
    for n, ((own, strides, dtype), size) in enumerate(zip(arrays, kernel.takes + kernel.sizes, strict=True)):
        axes = [*zip(own[:-1], strides), *[(1, 0)] * (kernel.carries and n in (0, len(kernel.takes)))]
        axes = [(1, 0)] * (AXES - len(axes)) + axes
        packed = own[-1] == size and dtype == np.float64 and (strides[-1] == 8 or size == 1 or 0 in own)
        if not packed or len(axes) > AXES or any(length not in (1, full) for (length, _), full in zip(axes, lengths)):
            raise ValueError(f"an array of shape {own} does not fit {(*shape, size)}")
        table = table + [stride * (length > 1) for length, stride in axes]
    return array("q", table).tobytes()


def _packed(argument: Any) -> Array:
    one = np.asarray(argument, float)
    return one if one.ndim and (one.strides[-1] == 8 or one.shape[-1] == 1) else np.array(one, order="C", ndmin=1)


@lru_cache(maxsize=256)
def _mapped(function: ca.Function, run: int, count: int, thread: int) -> Buffered:
    return Buffered((function.mapaccum(run) if run else function).map(count))
