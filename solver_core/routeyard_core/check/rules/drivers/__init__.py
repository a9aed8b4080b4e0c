"""The rules of drivers' pauses."""
