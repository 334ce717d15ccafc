"""Mapping the piping specs of the lines that are already in a project."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from pipesizer.catalogue.load import load_catalogue
from pipesizer.exchange.own_specs import OwnSpec, map_specs, own_specs
from pipesizer.portal.imports.forms import name_choice
from pipesizer.portal.pages import Request, actor_of, posted, project_page, show_refusal
from pipesizer.portal.undo.notice import tell_with_undo
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Role


class SpecsForm(forms.Form):
    """Fields go by the spec's name, as the list of specs may change while the page is open."""

    def __init__(self, data: Any, specs: list[OwnSpec], fill_in: bool) -> None:
        super().__init__(data)
        known = sorted(load_catalogue().pipe_classes)
        self._specs = {f"spec-{spec.name.encode().hex()}": spec for spec in specs}
        for key, spec in self._specs.items():
            self.fields[key] = field = name_choice(known, spec.suggestion.name)
            field.initial = spec.pipe_class or (spec.suggestion.name if fill_in else "")
            field.widget.attrs["aria-label"] = f"Pipe class for {spec.name}"

    def names(self) -> list[dict[str, Any]]:
        return [vars(spec) | {"field": self[key]} for key, spec in self._specs.items()]

    def chosen(self) -> dict[str, str]:
        return {
            spec.name: self.cleaned_data[key]
            for key, spec in self._specs.items()
            if self.cleaned_data[key] not in ("", spec.pipe_class)
        }


@require_http_methods(["GET", "HEAD", "POST"])
def specs(request: Request, code: str) -> HttpResponse:
    is_sent = request.method == "POST"
    project = get_project(request.user, code, Role.ENGINEER if is_sent else Role.VIEWER)
    listed = own_specs(project)
    form = SpecsForm(posted(request, "map"), listed, "suggested" in request.GET)
    if form.is_valid():
        try:
            done = map_specs(actor_of(request), project, form.chosen())
        except InputError as error:
            show_refusal(form, error)
        else:
            count = done["changed"]
            words = f"{count} line{'s have' if count != 1 else ' has'} a new class."
            advice = " Press Size to size them." if count else ""
            tell_with_undo(request, project, words + advice, done["first_event"] if count else None)
            return redirect("lines", code)
    can_fill = any(spec.suggestion.name and not spec.pipe_class for spec in listed)
    context = {"form": form, "can_fill": can_fill and "suggested" not in request.GET}
    return project_page(
        request, project, "imports/specs.html", context, 400 if form.errors else 200
    )
