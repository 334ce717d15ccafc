"""Django's SQLite backend, with the writers of one process waiting in a queue."""
