from django.urls import path

from pipesizer.portal.issues import views

urlpatterns = [
    path("projects/<str:code>/issues/", views.issues, name="issues"),
    path("issues/<int:pk>/", views.issue, name="issue"),
    path("issues/<int:pk>/sign/", views.sign, name="issue-sign"),
    path("issues/<int:pk>/list.<str:suffix>", views.file, name="issue-file"),
]
