from django.urls import path

from pipesizer.portal.imports import downloads, views

urlpatterns = [
    path("projects/<str:code>/import/", views.upload, name="import"),
    path("imports/<int:pk>/", views.preview, name="import-preview"),
    path("projects/<str:code>/lines/export/", downloads.export, name="lines-export"),
    path("line-list-template.xlsx", downloads.template, name="line-template"),
]
