"""The Django project: portal, API, jobs and commands."""
