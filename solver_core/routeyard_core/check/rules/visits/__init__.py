"""The rules of orders that are served more than once."""
