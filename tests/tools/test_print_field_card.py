from print_field_card import PRINTED, page


def test_the_card_to_print_is_up_to_date():
    assert PRINTED.read_text(encoding="utf-8") == page(), "run tools/print_field_card.py"
