"""Elitist iterated racing (López-Ibáñez et al. 2016) as an ask-and-tell library.

It knows nothing of routing or of where experiments run. Start at `tuner.Tuner`.
"""
