"""The platform: the store, the coordinator, the queue and the embedded servers."""
