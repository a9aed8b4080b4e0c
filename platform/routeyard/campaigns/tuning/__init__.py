"""Tuning: iterated racing over the search's parameters, then a trial on unseen problems."""
