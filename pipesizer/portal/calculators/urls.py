from django.urls import path

from pipesizer.portal.calculators import stored, stored_study, validation, workbench

urlpatterns = [
    path("calculators/", workbench.calculators, name="calculators"),
    path("calculators/<str:kind>/", workbench.calculator, name="calculator"),
    path("projects/<str:code>/calculations/", stored.calculations, name="calculations"),
    path("calculations/<int:pk>/", stored.calculation, name="calculation"),
    path("calculations/<int:pk>/edit/", workbench.edit, name="calculation-edit"),
    path("calculations/<int:pk>/retire/", stored.retire, name="calculation-retire"),
    path("calculations/<int:pk>/study/", stored_study.study, name="study"),
    path("validation/", validation.validation, name="validation"),
]
