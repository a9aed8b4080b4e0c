"""The rules of orders that take several stops."""
