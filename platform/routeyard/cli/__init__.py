"""The command line. Commands import what is heavy inside themselves, so that help is quick."""

from routeyard.cli.entry import main

__all__ = ["main"]
