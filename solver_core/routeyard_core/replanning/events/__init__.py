"""What events and edits do to the trips that have begun."""
