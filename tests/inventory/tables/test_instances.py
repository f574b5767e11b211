import pytest

from inventory.tables import InputError, read_files


def steps(text):
    return [(it.owner, it.step, it.type, it.unit_min) for it in read_files([("x", text.encode())]).shop.operations]


def test_a_job_shop_counts_its_machines_from_zero():
    assert steps("A small instance\n2 2\n0 3 1 4\n1 5 0 0\n") == [
        ("J1", 1, "M0", 3),
        ("J1", 2, "M1", 4),
        ("J2", 1, "M1", 5),
        ("J2", 2, "M0", 0),
    ]


@pytest.mark.parametrize("sizes", ["1 3 1.5", "1\t3"])
def test_a_flexible_shop_has_alternatives(sizes):
    assert steps(f"{sizes}\n2  2 1 7 3 9  1 2 4\n") == [("J1", 1, "M1", 7), ("J1", 1, "M3", 9), ("J1", 2, "M2", 4)]


@pytest.mark.parametrize(("text", "row"), [("2 2\n0 3 1 4\n", 1), ("2 2\n0 3 1 4\n1 5 0\n", 3), ("1 2\n0 3 7 4\n", 2)])
def test_a_broken_instance_names_its_row(text, row):
    with pytest.raises(InputError) as refused:
        steps(text)
    assert refused.value.faults[0].row == row


def test_an_instance_saved_as_unicode_text():
    assert read_files([("x", "1 1\r\n0 3\r\n".encode("utf-16"))]).shop.operations[0].unit_min == 3
