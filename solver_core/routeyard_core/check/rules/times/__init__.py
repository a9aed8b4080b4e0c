"""The rules and prices of time that go beyond hours and shifts."""
