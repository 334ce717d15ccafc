from tests.support.project import add_line, run_job


def test_a_new_project_opens_on_its_first_steps(signed_in, actors):
    client = signed_in("outsider")
    assert "no project yet" in client.get("/").text
    assert "must be 1 to 40 letters" in client.post("/", {"code": "a/b", "name": "Unit"}).text
    page = client.post("/", {"code": "U-200", "name": "<Unit>"}, follow=True)
    assert "Getting started" in page.text
    assert "&lt;Unit&gt;" in page.text


def test_a_manager_adds_changes_and_removes_members(signed_in, actors, project):
    client, address = signed_in("manager"), "/projects/P1/members/"
    outsider = {"user": actors["outsider"].user.pk, "role": "checker"}
    client.post(address, outsider)
    assert signed_in("outsider").get("/projects/P1/records/sign/").status_code == 200
    client.post(address, outsider | {"remove": ""})
    assert signed_in("outsider").get("/projects/P1/").status_code == 404
    themselves = {"user": actors["manager"].user.pk, "role": "viewer"}
    assert "only manager" in client.post(address, themselves, follow=True).text


def test_outdated_details_are_not_saved(signed_in, project):
    client, address = signed_in("manager"), "/projects/P1/details/"
    assert client.post(address, {"name": "First", "version": 1}).status_code == 302
    assert "someone else" in client.post(address, {"name": "Second", "version": 1}).text
    project.refresh_from_db()
    assert project.name == "First"


def test_the_front_pages_figures_follow_every_change(signed_in, actors, project):
    client, engineer = signed_in("viewer"), actors["engineer"]

    def figures():
        page = client.get("/projects/P1/").context
        return page["figures"].lines, page["figures"].sized, page["outlay"].lines

    add_line(engineer, project)
    assert figures() == (1, 0, 0)
    run_job(engineer, project, "line-sizing")
    assert figures() == figures() == (1, 1, 1)
    # A calculation that fails leaves no event.
    project.calculations.update(status="error")
    assert figures() == (1, 0, 0)
