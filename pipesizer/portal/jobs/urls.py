from django.urls import path

from pipesizer.portal.jobs import health, views

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/files/<int:file_pk>/", views.job_file, name="job-file"),
]
