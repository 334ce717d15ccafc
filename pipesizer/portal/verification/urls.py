from django.urls import path

from pipesizer.portal.verification import views

urlpatterns = [
    path("projects/<str:code>/verify/", views.verify, name="verify"),
    path("projects/<str:code>/bundle.zip", views.bundle, name="bundle"),
]
