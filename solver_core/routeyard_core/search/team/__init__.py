"""Several searches that work on one problem together, on threads or on the nodes of a cluster."""
