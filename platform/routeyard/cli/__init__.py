"""The command line. Commands import what is heavy inside themselves, so that help is quick."""

from routeyard.cli.app import main

__all__ = ["main"]
