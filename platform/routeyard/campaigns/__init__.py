"""Campaigns decide which units run next. They make no Ray or Redis calls."""
