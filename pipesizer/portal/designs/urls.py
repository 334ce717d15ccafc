from django.urls import path

from pipesizer.portal.designs import editing, viewing

urlpatterns = [
    path("networks/<int:pk>/designs/new/", editing.new, name="design-new"),
    path("designs/<int:pk>/", viewing.design, name="design"),
    path("designs/<int:pk>/edit/", editing.edit, name="design-edit"),
    path("designs/<int:pk>/apply/", viewing.apply, name="design-apply"),
]
