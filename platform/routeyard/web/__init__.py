"""The HTTP service, its page for planners, and the client that talks to it."""
