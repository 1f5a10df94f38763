"""The questions that a table can raise, whose answers come back as `TableHints`."""

from codecore.files import TableHints

__all__ = ["DATE_ORDERS", "DECIMALS", "TableHints"]

DECIMALS = {"point": "Decimal point: 1,234.5", "comma": "Decimal comma: 1.234,5"}
DATE_ORDERS = {"dmy": "Day first: 31/12/2024", "mdy": "Month first: 12/31/2024"}
