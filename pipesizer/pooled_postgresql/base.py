from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper


class DatabaseWrapper(base.DatabaseWrapper):
    def chunked_cursor(self) -> CursorWrapper:
        """Outside a transaction, the next fetch may reach a session that lacks the cursor.

        DISABLE_SERVER_SIDE_CURSORS would also make a backup hold each table in memory.
        """
        return super().chunked_cursor() if self.in_atomic_block else self.cursor()
