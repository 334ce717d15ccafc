from django.urls import path

from pipesizer.portal.jobs import health, views

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("status/", views.status, name="status"),
    path("projects/<str:code>/jobs/", views.jobs, name="jobs"),
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/cancel/", views.cancel_job, name="job-cancel"),
    path("jobs/<int:pk>/retry/", views.retry_job, name="job-retry"),
    path("jobs/<int:pk>/files/<int:file_pk>/", views.job_file, name="job-file"),
]
