import pytest

from inventory.tables import Profile, read_files
from inventory.tables.recognising.profiles import SheetChoice, shape
from tests.inventory.files import LOTS, TABLES, faults, files, read, said

CLEAN = read().shop
MESSY = """,Open lots,,,,
,,,,,
,Due,,Qty,Item,Work order
,(date),,(pcs),,
,2028-05-16 14:00,,8,axle,K1
,,,8,,Subtotal
,Open lots,,,,
,Due,,Qty,Item,Work order
,2028-05-17,,20,wheel,K2
,,,28,,
,,,,,
,Printed on Monday,,,,
"""


def test_every_row_that_is_not_data_is_skipped_counted_and_shown():
    reading = read(lots=MESSY)
    assert reading.shop == CLEAN
    assert said(reading) == (
        "lots.csv: 9 rows skipped: above the headings (row 1); empty (row 2, 11); units (row 4); a total (row 6, 10); "
        "a repeated title (row 7); repeated headings (row 8); a note (row 12)."
    )


@pytest.mark.parametrize("row", ["K3", "K3,,5", ",axle,5", "SUM-1,,5"])
def test_a_row_with_gaps_is_a_fault_and_never_a_total(row):
    assert {(fault.row, fault.kind) for fault in faults(lots=f"{TABLES['lots']}{row}\n")} == {(4, "Empty cells")}


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("Work Orders", " LOT , Part No. ,QTY,Due Date"),
        ("WIP 2028-05-15", "Order,Material,Order quantity,Deadline"),
        ("Aufträge", "Auftragsnummer,Artikelnummer,Menge,Liefertermin"),
        ("Ordres de fabrication", "N° OF,Article,Quantité,Date d'échéance"),
        ("Órdenes", "Lote,Artículo,Cantidad,Fecha de entrega"),
        ("Comenzi", "Nr. comandă,Reper,Cantitate,Termen de livrare"),
    ],
)
def test_lots_under_other_names(name, headings):
    text = TABLES["lots"].replace("lot,part,quantity,due", headings)
    assert read((f"{name}.csv", text.encode()), lots=None).shop == CLEAN


@pytest.mark.parametrize(
    "headings",
    [
        "Item,Op. no.,Work center,Setup time (min),Run time per piece (min)",
        "Item,Op,Type,Setup （min）,Unit time （min）",
        "Item,Operation,Resource,Setup [minutes],Cycle time min",
        "Material,Vorgang,Arbeitsplatz,Rüstzeit (Min),Stückzeit (Min)",
        "Article,Opération,Poste de travail,Temps de réglage (min),Temps unitaire (min)",
        "Pieza,Operación,Centro de trabajo,Tiempo de preparación (min),Tiempo por pieza (min)",
        "Reper,Operație,Centru de lucru,Timp de pregătire (min),Timp unitar (min)",
    ],
)
def test_routings_under_other_names(headings):
    assert read(routings=TABLES["routings"].replace("part,step,type,setup_min,unit_min", headings)).shop == CLEAN


def test_order_is_the_customers_when_another_column_names_the_lot():
    (lot,) = read(lots="Order,Job,Item,Qty\nSO-1,K1,axle,8\n").shop.lots
    assert (lot.name, lot.order) == ("K1", "SO-1")


def test_an_unknown_column_is_ignored_and_a_misspelt_one_warned_of():
    (notice,) = read(lots=f"{LOTS},colour,penalyt\nK1,axle,8,red,3\n").notices
    assert notice.warning
    assert notice.message == "Columns ignored: colour, penalyt. penalyt: did you mean penalty?"


def test_a_missing_or_doubled_column_is_one_fault():
    assert [(it.row, it.column) for it in faults(routings="part,type,unit_min\naxle,SAW,1\n")] == [(1, "step")]
    assert [it.kind for it in faults(lots=f"{LOTS},Quantity\nK1,axle,8,9\n")] == ["Columns given twice"]


def test_times_under_an_unknown_heading_are_not_taken_as_zero():
    assert faults(routings="part,step,type,VGW02\naxle,10,SAW,3\n")[0].column == "unit_min"


def test_references_match_across_case_and_spaces_unless_two_names_fit():
    assert read(lots=TABLES["lots"].replace("axle", " AXLE ")).shop == CLEAN
    (fault,) = faults(parts=TABLES["parts"] + "Axle,1\n", lots=f"{LOTS}\nK1,AXLE,1\n")
    assert fault.value == "AXLE"


def test_a_profile_maps_a_file_of_the_same_shape_whatever_its_name():
    choice = SheetChoice("lots", {"F1": "lot", "F2": "part", "F3": "quantity", "F4": "due"})
    profile = Profile.from_json(Profile(sheets={shape(["F4", "F3", "F2", "F1"]): choice}).to_json())
    tomorrow = ("x17.csv", TABLES["lots"].replace("lot,part,quantity,due", "F1,F2,F3,F4").encode())
    assert read_files(files(tomorrow, lots=None), profile=profile).shop == CLEAN
