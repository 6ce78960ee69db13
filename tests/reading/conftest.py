import openpyxl
import pytest

import smallhydro_tables as sht


@pytest.fixture
def read(tmp_path):
    def from_content(content, saved_as="utf-8", **options):
        path = tmp_path / "record.dat"
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(saved_as))
        return sht.read_flows(path, **options)

    return from_content
