"""Bad input that shows only once a shop is put into numbers."""

from inventory.tables import Fault, InputError


def refusal(lot: str, cause: str) -> InputError:
    return InputError([Fault(file="lots", row=None, column="lot", value=lot, message=cause)])
