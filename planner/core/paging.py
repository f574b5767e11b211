from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from rest_framework.pagination import PageNumberPagination

ROWS_A_PAGE = 50


class ApiPages(PageNumberPagination):
    page_size = ROWS_A_PAGE
    page_size_query_param = "page_size"
    max_page_size = 1000


def page_of(request: HttpRequest, rows: Any, size: int = ROWS_A_PAGE) -> Page:
    """The page of a query set or list that `?page=` asks for, to go with `core/pager.html`."""
    return Paginator(rows, size).get_page(request.GET.get("page"))
