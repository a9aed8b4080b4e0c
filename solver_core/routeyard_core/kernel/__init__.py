"""The compiled search. `loop.py` is the place to start reading."""
