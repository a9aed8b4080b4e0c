"""Gives times, docks, boxes and breaks to routes of which only the sequence is known."""

from routeyard_core.check.scheduling.outlines import Call, Outline, outline_of
from routeyard_core.check.scheduling.routes import schedule, schedule_document

__all__ = ["Call", "Outline", "outline_of", "schedule", "schedule_document"]
