from django.urls import path

from pipesizer.portal.jobs import views

urlpatterns = [
    path("jobs/<int:pk>/", views.job, name="job"),
    path("jobs/<int:pk>/files/<int:file_pk>/", views.job_file, name="job-file"),
]
