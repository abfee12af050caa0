"""Count files for tests."""

import csv

import openpyxl


def saved(folder, content, name="counts"):
    """Rows as CSV, or a dictionary of them as a workbook."""
    if isinstance(content, list):
        with (path := folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(content)
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in content.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := folder / f"{name}.xlsx")
    return path
