"""The rules on what one trip carries."""
