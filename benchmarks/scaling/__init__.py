"""What further cores gain: threads on one plan, and a horizon in parts."""
