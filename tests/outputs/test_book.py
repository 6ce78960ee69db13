"""The table book, as it is printed."""

import io
import re

import pypdf
import pytest

import smallhydro_tables as sht


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_contents_give_the_printed_pages(lang, tab, tmp_path):
    sht.export(tmp_path, formats="html", lang=lang)
    tab.goto((tmp_path / "tables.html").as_uri())
    printed = pypdf.PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True)))
    starts = {
        name.lstrip("/"): 1 + printed.get_destination_page_number(place)
        for name, place in printed.named_destinations.items()
    }
    listed = tab.eval_on_selector_all(
        "nav a", "all => all.map(link => [link.hash.slice(1), +link.nextSibling.textContent])"
    )
    assert dict(listed) == starts
    assert len(set(starts.values())) > 8
    assert f"3 / {len(printed.pages)}" in printed.pages[2].extract_text()

    cells = " ".join(
        tab.locator("#km_ordinates :is(td, th), #pe_pipes td, #canals caption").all_inner_texts()
    )
    assert set(re.findall(r"\d([.,])\d", cells)) == {"." if lang == "en" else ","}
    assert bool(re.search(r"[a-z]_[a-z]", tab.text_content("body"))) == (lang == "en")
