"""Every write: each checks the role, writes, and appends its audit event in one transaction."""
