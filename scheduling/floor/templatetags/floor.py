from django import template

from inventory.models import Person

register = template.Library()


@register.simple_tag
def shop_has_people() -> bool:
    return Person.objects.exists()
