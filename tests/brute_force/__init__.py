"""The optimum of a tiny problem, by trying every plan.

It shares nothing with the search, the exact model or `schedule`. It lists every sequence, bounds
what each can cost (`relaxation`), and takes them best first. Where the bound is not a plan already,
a small MILP written from the rules gives the times, the pauses and the split quantities
(`completion`). `check` is the judge of each plan that would be the best so far.
"""

from tests.brute_force.drafts import least_boxes
from tests.brute_force.enumeration import brute_force, is_exhaustive, longest_sequences, subsets

__all__ = ["brute_force", "is_exhaustive", "least_boxes", "longest_sequences", "subsets"]
