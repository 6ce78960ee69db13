"""Cell formats and print set-up shared by the workbook's sheets."""

from typing import Any

from smallhydro_tables.core.language import Language
from smallhydro_tables.core.release.store import current

A4 = 9
LINE_HEIGHT = 15
STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "note": {"text_wrap": True, "valign": "top", "font_size": 9, "font_color": "#444444"},
    "header": {
        "bold": True,
        "bg_color": "#DDE6F0",
        "border": 1,
        "text_wrap": True,
        "valign": "top",
    },
    "caption": {"bold": True, "font_color": "#1F4E79"},
    "cell": {"border": 1, "border_color": "#CCCCCC", "valign": "top"},
    "wrapped": {"text_wrap": True},
    "right": {"align": "right"},
    "marked": {"bg_color": "#FBE0DD", "italic": True},
    "input": {"bg_color": "#FFF6CC", "border": 1, "align": "right"},
    "link": {"font_color": "#0B57D0", "underline": 1},
}


class Styles:
    """Makes each combination of formats once."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._made: dict[tuple[str, ...], Any] = {}

    def __call__(self, *names: str, digits: str = "General") -> Any:
        key = (digits, *names)
        if key not in self._made:
            properties = {item: value for name in names for item, value in STYLES[name].items()}
            self._made[key] = self.workbook.add_format(properties | {"num_format": digits})
        return self._made[key]


def set_up_print(sheet: Any, words: Language, *, pages_wide: int = 1) -> None:
    sheet.set_paper(A4)
    sheet.fit_to_pages(pages_wide, 0)
    sheet.set_margins(0.5, 0.5, 0.7, 0.7)
    sheet.set_footer(f"&L&A&C{words.text['release']} {current().version}&R&P / &N")
    sheet.hide_gridlines(2)


def write_note(sheet: Any, styles: Styles, row: int, text: str, columns: int, width: float) -> None:
    """A wrapped note across `columns`, which are `width` characters together."""
    sheet.merge_range(row, 0, row, columns - 1, "", styles("note"))
    sheet.write_string(row, 0, text, styles("note"))
    sheet.set_row(row, 12.5 * (len(text) // int(1.05 * width) + 1) + 1)
