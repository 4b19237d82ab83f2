"""Small symmetric systems for compiled code. A dependent column is dropped and gets a zero."""

from quantavg.solvers.compiled.jit import helper
from quantavg.solvers.compiled.vectors import Pointer


@helper
def factorise(matrix: Pointer, size: int, tolerance: float) -> float:
    """Overwrite the lower triangle of a row-major matrix with its Cholesky factor.

    The diagonal holds reciprocals, and zero for a column whose pivot is at most `tolerance` times its
    diagonal entry. Returns the smallest pivot.
    """
    smallest = 1e300
    for a in range(size):
        for b in range(a + 1):
            value = matrix[a * size + b]
            for c in range(b):
                value -= matrix[a * size + c] * matrix[b * size + c]
            if b < a:
                matrix[a * size + b] = value * matrix[b * size + b]
            else:
                smallest = min(smallest, value)
                kept = value > 0.0 and value > tolerance * matrix[a * size + a]
                matrix[a * size + a] = 1.0 / value**0.5 if kept else 0.0
    return smallest


@helper
def substitute(factor: Pointer, size: int, values: Pointer) -> None:
    """Solve the factorised system for the right-hand side `values`, in place."""
    for a in range(size):
        value = values[a]
        for b in range(a):
            value -= factor[a * size + b] * values[b]
        values[a] = value * factor[a * size + a]
    for a in range(size - 1, -1, -1):
        value = values[a] * factor[a * size + a]
        values[a] = value
        for b in range(a):
            values[b] -= factor[a * size + b] * value
