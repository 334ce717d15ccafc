from django.urls import include, path, re_path

from pipesizer.api.schema import Schema
from pipesizer.api.views import NoSuchRoute

_RESOURCES = (
    "projects",
    "basis",
    "lines",
    "line_selections",
    "line_files",
    "specs",
    "streams",
    "questions",
    "jobs",
    "undo",
    "calculators",
    "calculations",
    "networks",
    "network_files",
    "records",
    "reports",
    "submissions",
    "corrections",
    "issues",
    "title_blocks",
    "events",
    "catalogue",
    "users",
)

urlpatterns = [
    *(path("", include(f"pipesizer.api.resources.{name}")) for name in _RESOURCES),
    path("schema/", Schema.as_view(), name="api-schema"),
    re_path("", NoSuchRoute.as_view()),
]
