from django.urls import path

from pipesizer.portal.basis import views

urlpatterns = [
    path("projects/<str:code>/basis/", views.basis, name="basis"),
    path("projects/<str:code>/basis.toml", views.basis_file, name="basis-file"),
    path("projects/<str:code>/design-charts/", views.charts, name="design-charts"),
]
