from django.urls import path
from django.views.generic import TemplateView

urlpatterns = [
    path("api/", TemplateView.as_view(template_name="reference/api.html"), name="api-docs"),
]
