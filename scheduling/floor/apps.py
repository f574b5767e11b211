from django.apps import AppConfig


class FloorConfig(AppConfig):
    name = "scheduling.floor"
    label = "floor"

    def ready(self) -> None:
        from scheduling.floor.services import new_lists, renaming

        new_lists.connect()
        renaming.connect()
