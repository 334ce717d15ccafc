from playwright.sync_api import expect

from tests.support.browser import assert_accessible, sign_in

PASTED = (
    "Line No\tFluid\tFlow\tDensity (kg/m3)\tViscosity (cP)\tLength (m)\tSpec\n"
    '6"-X-9001\t<b>Oil</b>\t120\t840\t3\t1,250\tA1A\n'
    '4"-X-9002\tOil\t40\t840\t3\t80\tA1A\n'
)


def test_pasted_rows_are_asked_about_and_then_imported(demo_server, page):
    sign_in(page, demo_server.address, "demo-engineer", demo_server.password)
    page.goto(f"{demo_server.address}/projects/DEMO/import/")
    assert_accessible(page)
    page.get_by_label("Or paste rows").fill(PASTED)
    page.get_by_role("button", name="Preview").click()

    expect(page.get_by_text("Column C 'Flow' has no unit")).to_be_visible()
    expect(page.get_by_text("'1,250' in column F")).to_be_visible()
    expect(page.get_by_text("<b>Oil</b> · Oil")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Unit of Flow").fill("m³/h")
    page.get_by_label("Decimal mark").select_option(".")
    page.get_by_label("Pipe class for A1A").select_option("300")
    page.get_by_role("button", name="Update preview").click()
    page.get_by_role("button", name="Import", exact=True).click()

    expect(page.get_by_text("Lines: 2 added.")).to_be_visible()
    page.goto(f"{demo_server.address}/projects/DEMO/import/")
    expect(page.get_by_role("cell", name="Flow, m³/h")).to_be_visible()
