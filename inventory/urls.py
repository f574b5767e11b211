from django.urls import path

from inventory.views import additions, master, master_forms, snapshots, uploads

app_name = "inventory"
urlpatterns = [
    path("upload/", uploads.upload, name="upload"),
    path("upload/<int:pk>/", uploads.review, name="review"),
    path("upload/<int:pk>/faults.csv", uploads.faults, name="faults"),
    path("upload/templates/<slug:name>.xlsx", uploads.template, name="template"),
    path("upload/profiles/<int:pk>.json", uploads.profile, name="profile"),
    path("upload/profiles/<int:pk>/delete/", uploads.delete_profile, name="delete-profile"),
    path("shop/", master.machines, name="machines"),
    path("shop/machines/new/", master_forms.machine, name="new-machine"),
    path("shop/machines/<int:pk>/", master_forms.machine, name="machine"),
    path("shop/calendars/", master.calendars, name="calendars"),
    path("shop/calendars/week/", master_forms.calendar, name="calendar"),
    path("shop/downtime/", master.downtime, name="downtimes"),
    path("shop/downtime/new/", master_forms.downtime, name="new-downtime"),
    path("shop/downtime/holidays/", additions.public_holidays, name="holidays"),
    path("shop/downtime/<int:pk>/", master_forms.downtime, name="downtime"),
    path("shop/parts/", master.parts, name="parts"),
    path("shop/parts/new/", master_forms.part, name="new-part"),
    path("shop/parts/seen/", additions.seen_routings, name="seen-routings"),
    path("shop/parts/<int:pk>/", master_forms.part, name="part"),
    path("shop/changeovers/", master.changeovers, name="changeovers"),
    path("shop/changeovers/matrix/", master_forms.matrix, name="matrix"),
    path("shop/snapshots/", snapshots.snapshots, name="snapshots"),
    path("shop/snapshots/<int:pk>/", snapshots.snapshot, name="snapshot"),
    path("shop/snapshots/<int:pk>/lot/", snapshots.lot, name="lot"),
    path("shop/snapshots/<int:pk>/compare/", snapshots.compare, name="compare"),
    path("shop/tables/<slug:name>.<slug:extension>", master.download, name="download"),
]
