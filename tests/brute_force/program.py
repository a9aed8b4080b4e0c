"""Just enough algebra to write a MILP for SciPy."""

import math

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


class Sum:
    """A linear expression. The key None holds its constant."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        terms = dict(self.terms)
        for key, factor in _terms(other).items():
            terms[key] = terms.get(key, 0) + factor
        return Sum(terms)

    def __mul__(self, number):
        return Sum({key: factor * number for key, factor in self.terms.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def _terms(value):
    return value.terms if isinstance(value, Sum) else {None: value}


class Program:
    """No difference between two of its expressions is above `big`."""

    def __init__(self, big):
        self.big, self._upper, self._whole, self._rows, self._values = big, [], [], [], None

    def variable(self, upper=None, whole=False):
        self._upper.append(self.big / 2 if upper is None else upper)
        self._whole.append(whole)
        return Sum({len(self._upper) - 1: 1})

    def flag(self):
        return self.variable(1, whole=True)

    def one_of(self, count, when=1):
        """Flags of which one is set, `when` that is."""
        flags = [when] if count == 1 else [self.flag() for _ in range(count)]
        self.equal(sum(flags), when)
        return flags

    def at_most(self, small, large, when=1):
        if large != math.inf:
            self._rows.append(_terms(small - large - self.big * (1 - when)))

    def equal(self, one, other, when=1):
        self.at_most(one, other, when)
        self.at_most(other, one, when)

    def value(self, expression):
        terms = _terms(expression).items()
        return float(sum(factor * (1 if k is None else self._values[k]) for k, factor in terms))

    def minimise(self, cost):
        """Whether there is a solution. It is solved again with firm choices, as a big M leaks."""
        matrix = np.array([self._row(terms) for terms in self._rows])
        rows = LinearConstraint(matrix[:, :-1], -np.inf, -matrix[:, -1])
        costs, whole = self._row(_terms(cost))[:-1], np.array(self._whole)
        for presolve in (True, False):
            options = {"mip_rel_gap": 0, "presolve": presolve}
            bounds = Bounds(0, self._upper)
            found = milp(costs, constraints=rows, integrality=whole, bounds=bounds, options=options)
            if found.status in (0, 2):
                break
        if found.x is None:
            assert found.status == 2, found.message
            return False
        chosen = found.x.round()
        bounds = Bounds(np.where(whole, chosen, 0), np.where(whole, chosen, self._upper))
        if (firm := milp(costs, constraints=rows, bounds=bounds)).x is None:
            flags = [n for n in np.flatnonzero(whole) if self._upper[n] == 1]
            self.at_most(1, sum(Sum({n: 1 - 2 * chosen[n], None: chosen[n]}) for n in flags))
            return self.minimise(cost)
        self._values = firm.x
        return True

    def _row(self, terms):
        row = np.zeros(len(self._upper) + 1)
        for key, factor in terms.items():
            row[-1 if key is None else key] = factor
        return row
