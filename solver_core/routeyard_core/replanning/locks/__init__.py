"""The derived problem of what is left once the past is locked."""
