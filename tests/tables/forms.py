"""Write rows in the forms that agencies publish, with libraries that the reader does not use."""

import csv
import datetime as dt
import gzip
import io
import zipfile

import openpyxl
import xlwt


def as_csv(rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def as_xlsx(rows, edit=lambda sheet: None, **other_sheets):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for name, content in {"Data": rows, **other_sheets}.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in content:
            sheet.append(row)
    edit(book["Data"])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def as_xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet, date = book.add_sheet("Data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(line, column, value, *[date] * isinstance(value, dt.datetime))
    book.save(content)
    return content.getvalue()


def as_ods(rows, repeat=1):
    def cell(value):
        if isinstance(value, str):
            kind = 'office:value-type="string"' if value else ""
            return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
        if isinstance(value, dt.datetime):
            kind = f'"date" office:date-value="{value.isoformat()}"'
        else:
            kind = f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}/>"

    start = f'<table:table-row table:number-rows-repeated="{repeat}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": '<office:document-content><office:spreadsheet><table:table table:name="'
            f'Data">{body}</table:table></office:spreadsheet></office:document-content>',
        }
    )


FORMS = {
    "tsv": lambda rows: as_csv(rows, "\t", "utf-16"),
    "csv.gz": lambda rows: gzip.compress(as_csv(rows)),
    "zip": lambda rows: zipped({"a/t.csv": as_csv(rows), "a/._t.csv": "\0", "README.txt": "Hi"}),
    "xlsx": as_xlsx,
    "xlsx.zip": lambda rows: zipped({"t.xlsx": as_xlsx(rows)}),
    "xls": as_xls,
    "ods": as_ods,
}
