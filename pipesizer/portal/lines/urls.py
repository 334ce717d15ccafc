from django.urls import path

from pipesizer.portal.lines import cell, editing, line, questions, selection, table

urlpatterns = [
    path("projects/<str:code>/questions/", questions.questions, name="questions"),
    path("projects/<str:code>/questions/answer/", questions.answer, name="answer-question"),
    path("projects/<str:code>/lines/", table.lines, name="lines"),
    path("projects/<str:code>/lines/grid/", table.grid, name="line-grid"),
    path("projects/<str:code>/lines/columns/", table.choose_columns, name="line-columns"),
    path("projects/<str:code>/lines/size/", table.size, name="size"),
    path("projects/<str:code>/lines/new/", editing.new, name="line-new"),
    path("projects/<str:code>/lines/selection/", selection.change_many, name="line-selection"),
    path("lines/<int:pk>/", line.line, name="line"),
    path("lines/<int:pk>/cell/", cell.cell, name="line-cell"),
    path("lines/<int:pk>/edit/", editing.edit, name="line-edit"),
    path("lines/<int:pk>/decide/", line.decide, name="line-decide"),
]
