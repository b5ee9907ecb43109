"""Small PDF files, written object by object."""

FONT = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"


def stream(content, entries=""):
    return f"<< {entries} /Length {len(content)} >>\nstream\n{content}\nendstream"


def pdf(*objects):
    """The first object is the catalogue. They are numbered from 1."""
    body, offsets = "%PDF-1.7\n", []
    for number, content in enumerate(objects, 1):
        offsets.append(len(body))
        body += f"{number} 0 obj\n{content}\nendobj\n"
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    size = len(objects) + 1
    end = f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    return f"{body}xref\n0 {size}\n0000000000 65535 f \n{table}{end}".encode()


def pages(*units):
    """For each unit, a page of two inches by half an inch that says Harbour."""
    kids = " ".join(f"{3 + 3 * index} 0 R" for index in range(len(units)))
    objects = ["<< /Type /Catalog /Pages 2 0 R >>"]
    objects.append(f"<< /Type /Pages /Kids [{kids}] /Count {len(units)} >>")
    for unit in units:
        at, box = len(objects) + 1, f"[0 0 {144 / unit} {36 / unit}]"
        objects += [
            f"<< /Type /Page /Parent 2 0 R /MediaBox {box} /UserUnit {at + 2} 0 R "
            f"/Resources << {FONT} >> /Contents {at + 1} 0 R >>",
            stream(
                f"{1 / unit:.8f} 0 0 {1 / unit:.8f} 0 0 cm BT /F 24 Tf 20 10 Td (Harbour) Tj ET"
            ),
            str(unit),
        ]
    return pdf(*objects)


def form(field, shown=None, options="", listed=True):
    """One field that fills the page. `shown` is the text of its appearance stream, if any."""
    acroform = f"/AcroForm << /Fields [4 0 R] /DR << {FONT} >> /DA (/F 20 Tf 0 g) {options} >>"
    appearance = "" if shown is None else "/AP << /N 5 0 R >>"
    return pdf(
        f"<< /Type /Catalog /Pages 2 0 R {acroform * listed} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 110 36] /Annots [4 0 R] >>",
        "<< /Type /Annot /Subtype /Widget /T (a) /F 4 /Rect [4 2 106 34] /P 3 0 R "
        f"/DA (/F 20 Tf 0 g) {field} {appearance} >>",
        stream(
            f"/Tx BMC BT /F 20 Tf 2 9 Td ({shown}) Tj ET EMC",
            f"/Type /XObject /Subtype /Form /BBox [0 0 102 32] /Resources << {FONT} >>",
        ),
    )
