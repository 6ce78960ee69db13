import json

import pytest
from matplotlib import image

import smallhydro_tables as sht

MEASURES = ("width_m", "depth_m", "velocity_ms", "head_m")


@pytest.fixture
def page(run, tab, tmp_path, root):
    assert (
        run("map -o", tmp_path / "map.html", "--catalog", root / "examples/catalog.csv").status == 0
    )
    tab.goto((tmp_path / "map.html").as_uri())
    return tab


@pytest.fixture
def agrees(page, root):
    def check(width_m, depth_m, velocity_ms, head_m):
        flow_m3s = sht.section_flow(width_m, depth_m, velocity_ms)
        assert float(page.inner_text("#flow")) == pytest.approx(flow_m3s, rel=5e-4)
        powers = page.locator("#powers td:last-child").all_inner_texts()
        heads_m = {"banki": (5, 200), "propeller": (2, 40), "diagonal": (5, 200)}
        made = [name for name, (low, high) in heads_m.items() if low <= head_m <= high]
        expected = [sht.turbine_power(name, flow_m3s, head_m) for name in made]
        assert [float(power) for power in powers] == pytest.approx(expected, rel=5e-4)
        units = sht.select_units(head_m, flow_m3s, catalog=root / "examples/catalog.csv")
        shown = page.locator("#units td:first-child").all_inner_texts()
        assert [(cell.split(" (")[0], "impossible" not in cell) for cell in shown] == units[
            "name", "plausible"
        ].rows()
        suits = page.locator("#units td:last-child").all_inner_texts()
        assert [cell == "yes" for cell in suits] == units["suits"].to_list()

    return check


def upload(page, field, path):
    page.set_input_files(field, path)
    page.locator("#status", has_text=".").wait_for()
    return page.inner_text("#status")


def test_the_published_sections_agree_with_python(page, agrees):
    assert page.locator("#river option").count() == 4
    for row in sht.table("sections").iter_rows(named=True):
        page.select_option("#river", row["river"])
        page.locator("#markers").get_by_label(row["section"]).click()
        agrees(*(row[name] for name in MEASURES))


def test_add_edit_reload_save_and_screen(page, agrees, tmp_path):
    name = '=<img src=x onerror=boom()>, "Брід"'
    page.click("#map", position={"x": 100, "y": 50})
    page.keyboard.type(name)
    for text in ("2,5", "0,4", "0.9", "12"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    agrees(2.5, 0.4, 0.9, 12)
    page.reload()
    assert page.input_value("[name=section]") == name
    agrees(2.5, 0.4, 0.9, 12)

    with page.expect_download() as saved:
        page.click("#save")
    saved.value.save_as(tmp_path / "saved.csv")
    screened = sht.screen(tmp_path / "saved.csv")
    assert screened["name", "flow_m3s"].row(-1) == (name, pytest.approx(0.54))
    assert screened["problem"].null_count() == 5

    page.click("#delete")
    assert page.locator(".marker").count() == 3
    assert "Loaded 5" in upload(page, "#csv-file", tmp_path / "saved.csv")
    assert page.locator("#sections button").all_inner_texts()[3:] == [f"4. {name}"]
    page.click("#undo")
    assert page.locator(".marker").count() == 3


def test_the_keyboard_alone(page):
    page.focus("#add")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("-1")
    assert "width" in page.inner_text("#problem")
    assert page.is_hidden("#results")
    page.focus("#marker-3")
    before = page.locator("#marker-3").bounding_box()["x"]
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    moved = page.locator("#marker-3").bounding_box()["x"] - before
    assert moved == pytest.approx(page.locator("#map").bounding_box()["width"] / 100, abs=0.5)


def test_a_picture_belongs_to_its_river_and_survives_a_reload(page, tmp_path):
    image.imsave(tmp_path / "map.png", [[0, 1] * 400] * 600)
    assert "Loaded" in upload(page, "#picture-file", tmp_path / "map.png")
    page.reload()
    page.locator("#picture").wait_for()
    page.select_option("#river", "Kara-Bulak")
    page.locator("#map.grid").wait_for()


def test_a_file_from_a_european_excel_and_a_wrong_file(page, agrees, tmp_path):
    text = "river;section;width_m;depth_m;velocity_ms;head_m\nЧу;Створ;2,1;0,42;0,56;9\n"
    (tmp_path / "eu.csv").write_text(text, encoding="cp1251")
    upload(page, "#csv-file", tmp_path / "eu.csv")
    page.select_option("#river", "Чу")
    agrees(2.1, 0.42, 0.56, 9)
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    assert "no header" in upload(page, "#csv-file", tmp_path / "other.csv")
    assert page.locator(".marker").count() == 1


def test_the_first_view_has_a_grid_and_a_hint_until_work_begins(page):
    assert "gradient" in page.locator("#map").evaluate(
        "map => getComputedStyle(map).backgroundImage"
    )
    assert page.is_visible("#hint")
    page.click("#map", position={"x": 300, "y": 420})
    page.reload()
    assert page.is_hidden("#hint")


@pytest.mark.parametrize("lang", ["en", "ru", "uk"])
@pytest.mark.parametrize("size", [(768, 1024), (1024, 768)])
def test_on_a_tablet_nothing_overflows_and_a_finger_hits_every_control(
    run, tab, tmp_path, size, lang
):
    run("map --lang", lang, "-o", tmp_path / "map.html")
    tab.set_viewport_size({"width": size[0], "height": size[1]})
    tab.goto((tmp_path / "map.html").as_uri())
    assert tab.evaluate("document.documentElement.scrollWidth") <= size[0]
    boxes = [each.bounding_box() for each in tab.locator("button, select, input:visible").all()]
    assert min(min(box["width"], box["height"]) for box in boxes) >= 44
    assert tab.inner_text("#flow").startswith("0." if lang == "en" else "0,")


def test_a_marker_is_dragged_and_no_section_is_added(page):
    box, count = page.locator("#map").bounding_box(), page.locator(".marker").count()
    page.hover("#marker-0")
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()
    page.locator("#undo:enabled").wait_for()
    saved = json.loads(page.evaluate("localStorage['smallhydro-map-1']"))["sections"][0]
    assert (saved["map_x"], saved["map_y"]) == pytest.approx((500, 350), abs=2)
    assert page.locator(".marker").count() == count


def test_what_the_released_page_saved_still_loads(page, agrees, root):
    """Both files were written by the page of 9b4d481."""
    folder = root / "tests/data/released_map"
    assert "Loaded 5" in upload(page, "#csv-file", folder / "sections.csv")
    page.select_option("#river", "Чу")
    agrees(2.5, 0.4, 0.9, 12)
    page.evaluate(
        "saved => localStorage['smallhydro-map-1'] = saved",
        (folder / "storage.json").read_text("utf-8"),
    )
    page.reload()
    assert (page.input_value("#river"), page.input_value("[name=section]")) == ("Чу", '=Брід, "1"')
    agrees(2.5, 0.4, 0.9, 12)


def test_no_propeller_is_offered_at_a_high_head(page):
    page.locator("#markers").get_by_label(sht.table("sections")["section"][0]).click()
    for head_m, types in ((30, ["Banki", "propeller", "diagonal"]), (160, ["Banki", "diagonal"])):
        page.get_by_label("Head, m").fill(str(head_m))
        assert page.locator("#powers td:first-child").all_inner_texts() == types
