"""Sealed rows and the hash chains of events."""
