"""Condition numbers of PF's Newton matrices, built from the iterates in its log."""

from dataclasses import dataclass

import numpy as np
from driver import Problem, matrix_file
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Iterate:
    """The constraints' rows: whether a disk, contact, nu, z, x_t1, x_t2."""

    sigma: float
    alpha: float
    constraints: list[list[float]]


def read_iterates(lines: list[str]) -> list[Iterate]:
    iterates: list[Iterate] = []
    for words in map(str.split, lines):
        if "sigma" in words:
            sigma, alpha = (
                float(words[words.index(name) + 1]) for name in ("sigma", "alpha")
            )
            iterates.append(Iterate(sigma, alpha, []))
        elif words[0] in ("bound", "disk"):
            row = [float(words[0] == "disk"), *map(float, words[1:]), 0.0, 0.0]
            iterates[-1].constraints.append(row[:6])
    return iterates


def spread(eigenvalues: NDArray[np.floating]) -> float:
    return float(np.abs(eigenvalues).max() / np.abs(eigenvalues).min())


class Matrices:
    """A and D in units that make the mean of D and the largest friction force 1."""

    def __init__(self, problem: Problem, last: Iterate) -> None:
        self.is_blocked = problem.name == "chord"
        self.contacts = len(last.constraints) // 2
        n = problem.size if self.is_blocked else 3 * self.contacts
        values = np.fromfile(matrix_file(problem.name, problem.size))
        diagonal = values[n * n + n : n * n + 2 * n]
        self.compliance = float(diagonal.mean())
        self.force = float(np.abs(np.array(last.constraints)[:, 4:]).max())
        self.a = values[: n * n].reshape(n, n) / self.compliance
        self.d = diagonal / self.compliance

    def bound(self) -> float:
        """kappa(A) kappa(D) of Corollary 5.4."""
        return spread(np.linalg.eigvalsh(self.a)) * spread(self.d)

    def blocks(self, iterate: Iterate) -> tuple[Array, Array, Array]:
        """The diagonal of J11 - A, J12, and the diagonal of D22."""
        bend = np.zeros_like(self.d)
        j12, d22 = (
            np.zeros((len(self.d), 2 * self.contacts)),
            np.zeros(2 * self.contacts),
        )
        for column, (is_disk, number, nu, z, *x) in enumerate(iterate.constraints):
            contact = int(number)
            rows = [
                j * self.contacts + contact if self.is_blocked else 3 * contact + j
                for j in range(3)
            ]
            if is_disk:
                bend[rows[1:]] = 2 * nu / self.compliance
                j12[rows[1:], column] = 2 * np.array(x) / self.force
            else:
                j12[rows[0], column] = -1
            d22[column] = z / nu * self.compliance / (self.force**2 if is_disk else 1)
        return bend, j12, d22

    def conditions(self, iterate: Iterate, is_augmented: bool) -> tuple[float, float]:
        """Without and with the preconditioner. By Theorem 5.1, P_AM adds only the eigenvalue 1."""
        bend, j12, d22 = self.blocks(iterate)
        barrier = np.diag(bend) + (j12 / d22) @ j12.T
        inverse_root = np.linalg.inv(np.linalg.cholesky(np.diag(self.d) + barrier))
        # P^-1 J = I + P^-1 (A - D), which keeps the barrier's huge entries out of the sum.
        preconditioned = 1 + np.linalg.eigvalsh(
            inverse_root @ (self.a - np.diag(self.d)) @ inverse_root.T
        )
        if not is_augmented:
            return spread(np.linalg.eigvalsh(self.a + barrier)), spread(preconditioned)
        augmented = np.block([[self.a + np.diag(bend), j12], [j12.T, -np.diag(d22)]])
        return spread(np.linalg.eigvalsh(augmented)), spread(
            np.append(preconditioned, 1.0)
        )
