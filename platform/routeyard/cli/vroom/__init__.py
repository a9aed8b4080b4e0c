"""The command that stands in for VROOM's own."""
