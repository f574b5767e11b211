import pytest

from tests.inventory.files import LOTS, TABLES, faults, read, said

CLEAN = read().shop


def described(text):
    return f"part,description\naxle,{text}\nwheel,\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    reading = read(parts=described("Ось größer").encode(encoding))
    assert (reading.shop.parts[0].description, reading.notices) == ("Ось größer", ())


@pytest.mark.parametrize(
    ("text", "code_page"),
    [
        ("Gehäuse groß", "cp1252"),
        ("Pièce à usiner", "cp1252"),
        ("Piñón pequeño", "cp1252"),
        ("Welle Ø 20 ± 5 µm", "cp1252"),
        ("Hřídel převodovky", "cp1250"),
        ("Wałek zębaty", "cp1250"),
        ("Bucşă şi piuliţă", "cp1250"),
        ("Вал ведущий", "cp1251"),
        ("Ось", "cp1251"),
        ("传动轴 法兰盘", "gb18030"),
        ("齿轮箱", "gb18030"),
        ("구동축 플랜지", "cp949"),
        ("駆動軸フランジ", "cp932"),
    ],
)
def test_a_code_page_is_guessed_with_a_notice(text, code_page):
    reading = read(parts=described(text).encode(code_page))
    assert reading.shop.parts[0].description == text
    assert code_page in said(reading)


def test_the_setting_overrules_the_guess_from_the_caller_or_the_table():
    parts = described("čep").encode("cp1250")
    assert read(parts=parts).shop.parts[0].description == "èep"
    assert read(parts=parts, settings={"encoding": "cp1250"}).shop.parts[0].description == "čep"
    table = ("settings.txt", (TABLES["settings"] + "encoding,windows-1250\n").encode())
    assert read(table, parts=parts).shop.parts[0].description == "čep"


def test_one_stray_byte_does_not_spoil_utf8():
    assert (
        read(parts=described("Gehäuse é").encode().replace(b"\xc3\xa9", b"\xe9")).shop.parts[0].description
        == "Gehäuse é"
    )


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_delimiter_and_line_end(delimiter, line_end):
    assert read(lots=TABLES["lots"].replace(",", delimiter).replace("\n", line_end)).shop == CLEAN


def test_a_sep_line_names_the_delimiter():
    assert read(lots="sep=^\n" + TABLES["lots"].replace(",", "^")).shop == CLEAN


def test_a_quoted_cell_may_hold_line_breaks_and_delimiters():
    assert read(parts=described('"long, ""thin""\r\naxle"')).shop.parts[0].description == 'long, "thin"\naxle'


@pytest.mark.parametrize("name", ["00042", "1E5", "NA", "None", "1.10", "Total", "TRUE", "3/4"])
def test_a_name_stays_as_it_is_written(name):
    assert read(lots=f"{LOTS}\n{name},axle,1\n").shop.lots[0].name == name


def test_a_name_written_as_a_formula_to_keep_its_zeros():
    assert read(lots=f'{LOTS}\n="00042",axle,1\n').shop.lots[0].name == "00042"


def test_an_unquoted_decimal_comma_does_not_shift_the_cells():
    (fault,) = faults(parts="part,value\naxle,30\nwheel,12,5\n", routings="part,step,type\naxle,1,SAW\n", lots=LOTS)
    assert (fault.file, fault.row, fault.kind) == ("parts.csv", 3, "Broken rows")
