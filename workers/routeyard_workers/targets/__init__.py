"""Runs the solver of a user, which irace calls the target: a program or a Python function."""
