from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.errors import ConflictError
from pipesizer.records.overview import overview
from tests.support.project import add_line, run_jobs, sized_line


def form_values(response):
    return {field.name: field.value() or "" for field in response.context["form"]}


def again(line):
    return line.project.lines.get(pk=line.pk)


def test_saving_an_untouched_form_changes_nothing(signed_in, actors, project):
    line = sized_line(actors["engineer"], project, flow="0.05", remarks="Two\nlines", rise="HOLD")
    save_lines(actors["engineer"], project, [LineEdit(line.pk, custom={"Paint": "P2"})])
    client, address = signed_in("engineer"), f"/lines/{line.pk}/edit/"
    values = form_values(client.get(address)) | {"remarks": "Two\r\nlines"}
    assert client.post(address, values).url == f"/lines/{line.pk}/"
    assert again(line).version == 2


def test_saving_sizes_the_line_and_a_bare_number_keeps_the_unit_it_had(signed_in, actors, project):
    line = sized_line(actors["engineer"], project, flow="150 t/h")
    client, address = signed_in("engineer"), f"/lines/{line.pk}/edit/"
    page = client.get(address)
    assert "Flow (t/h)" in page.text
    client.post(address, form_values(page) | {"flow": "160", "rise": "4"})
    run_jobs()
    line = again(line)
    assert (line.fields["flow"], line.fields["rise"]) == ("160 t/h", "4 m")
    assert (line.calculation.revision, line.calculation.stale) == (2, False)


def test_a_conflict_keeps_what_was_typed_and_shows_the_other_value(signed_in, actors, project):
    line = add_line(actors["engineer"], project)
    client, address = signed_in("engineer"), f"/lines/{line.pk}/edit/"
    values = form_values(client.get(address)) | {"length": "77 m"}
    save_lines(actors["manager"], project, [LineEdit(line.pk, {"length": "88 m"})])
    refused = client.post(address, values)
    assert refused.context["clashes"] == [("Length", "88 m", "77 m")]
    assert again(line).fields["length"] == "88 m"
    client.post(address, form_values(refused))
    assert again(line).fields["length"] == "77 m"


def test_a_copy_leaves_the_decisions_behind(signed_in, actors, project):
    line = add_line(actors["engineer"], project, hold="Vendor")
    client, address = signed_in("engineer"), f"/projects/P1/lines/new/?copy={line.pk}"
    values = form_values(client.get(address))
    assert "already has a line L-1" in client.post(address, values | {"tag": "L-1"}).text
    client.post(address, values | {"tag": "L-2"})
    copy = project.lines.get(tag="L-2")
    assert copy.fields | {"hold": "Vendor"} == line.fields
    assert not copy.on_hold


def test_adopting_a_size_records_both_and_the_cost_between_them(signed_in, actors, project):
    line = sized_line(actors["engineer"], project)
    recommended = line.calculation.summary
    client, address = signed_in("engineer"), f"/lines/{line.pk}/decide/"
    adopt = {"action": "adopt", "size": '12"', "version": 1}
    assert client.post(address, adopt).status_code == 400
    client.post(address, adopt | {"reason": "Future debottlenecking"})
    run_jobs()
    result = again(line).calculation.latest().content["result"]
    assert (result["nps"], result["recommended_nps"]) == (12, recommended["nps"])
    extra = result["annual_cost"] - recommended["annual_cost"]
    assert abs(result["adoption_cost"] - extra) < 0.1
    assert "Future debottlenecking" in client.get(f"/lines/{line.pk}/").text


def test_a_hold_makes_no_revision(signed_in, actors, project):
    line = sized_line(actors["engineer"], project)
    client, address = signed_in("engineer"), f"/lines/{line.pk}/decide/"
    client.post(address, {"action": "hold", "reason": "Vendor data", "version": 1})
    assert (again(line).on_hold, again(line).calculation.stale) == (True, False)
    client.post(address, {"action": "release", "version": 2})
    assert not again(line).on_hold


def test_a_line_that_lost_its_data_shows_no_size(signed_in, actors, project):
    line = sized_line(actors["engineer"], project)
    save_lines(actors["engineer"], project, [LineEdit(line.pk, {"flow": ""})])
    html = signed_in("viewer").get(f"/lines/{line.pk}/").text
    assert "cannot be sized" in html
    assert "All sizes" not in html


def test_the_front_page_adds_up_like_with_like(signed_in, actors, project):
    engineer = actors["engineer"]
    small = sized_line(engineer, project, "Small", current_size="2").calculation.summary
    plain = sized_line(engineer, project, "Plain").calculation.summary
    sized_line(engineer, project, "Per metre", length="", current_size="2")
    add_line(engineer, project, "Blank", flow="")
    figures = overview(project)
    assert (figures.lines, figures.sized, figures.costed, figures.incomplete) == (4, 3, 2, 1)
    assert figures.total_cost == small["annual_cost"] + plain["annual_cost"]
    assert figures.total_saving == small["annual_saving"] > 0

    client = signed_in("viewer")
    page = client.get("/projects/P1/")
    assert [line.tag for line in page.context["savings"]] == ["Small"]
    assert len(page.context["attention"]) == 3
    for row in page.context["attention"]:
        listed = client.get(f"/projects/P1/lines/grid/?{row['query']}").json()["index"]
        assert len(listed) == row["count"]


def test_a_new_line_that_meets_a_long_change_keeps_its_form(signed_in, project, monkeypatch):
    def refuse(*_):
        raise ConflictError("A large change is still being saved.")

    monkeypatch.setattr("pipesizer.changes.lines.refuse_reserved", refuse)
    page = signed_in("engineer").post("/projects/P1/lines/new/", {"tag": "NEW-7"}).text
    assert "still being saved" in page
    assert 'value="NEW-7"' in page
