from django.urls import path

from pipesizer.portal.projects import members, views

urlpatterns = [
    path("", views.projects, name="projects"),
    path("projects/<str:code>/", views.project, name="project"),
    path("projects/<str:code>/details/", views.details, name="project-details"),
    path("projects/<str:code>/members/", members.members, name="members"),
]
