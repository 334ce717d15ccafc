"""Background work. The job row is the truth; the broker is only a doorbell."""
