"""Messages in a page's words."""

from codecore.figures.wording import LABELS, for_page

__all__ = ["LABELS", "for_page"]
