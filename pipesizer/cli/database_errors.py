"""Plain words for a database that fails a command."""

from contextlib import suppress

from django.db import Error, InterfaceError, OperationalError, connection

from pipesizer.diskspace import is_disk_full_error

# PostgreSQL's codes. A role with no right to use the schema is told that there is none.
_NO_RIGHT = ("42501", "3F000")
_READ_ONLY = "25006"


def explain_database_error(error: BaseException) -> str | None:
    """None if the fault may be Pipesizer's own."""
    if is_disk_full_error(error):
        return f"The disk is full ({error})."
    cause: BaseException | None = error
    while cause is not None:
        code, said = getattr(cause, "sqlstate", None), str(cause).partition("\n")[0]
        if code in _NO_RIGHT:
            return _lacks_rights(said)
        if code == _READ_ONLY:
            return f"The database is read-only ({said}). Is DATABASE_URL that of a standby?"
        cause = cause.__cause__ or cause.__context__
    if isinstance(error, OperationalError | InterfaceError):
        return f"The database failed: {error}"
    return None


def _lacks_rights(said: str) -> str:
    role, database = "ROLE", "DATABASE"
    # A pooler may know both by other names than the server does.
    with suppress(Error), connection.cursor() as cursor:
        cursor.execute("SELECT quote_ident(current_user), quote_ident(current_database())")
        role, database = cursor.fetchone()
    return (
        f"PostgreSQL refused the role {role}: {said}.\n"
        "If another role made Pipesizer's tables, put that role in DATABASE_URL. For a new "
        f"installation, have a PostgreSQL administrator run this in {database}:\n"
        f"  ALTER DATABASE {database} OWNER TO {role};\n"
        f"  GRANT USAGE, CREATE ON SCHEMA public TO {role};"
    )
