"""Campaigns, results and reports as Python objects, which show themselves in a notebook."""
