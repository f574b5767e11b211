from django.apps import AppConfig


class FloorConfig(AppConfig):
    name = "scheduling.floor"
    label = "floor"
