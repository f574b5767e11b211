from django.urls import path

from scheduling.floor.views import log, machines, norms, outlook, past, people, risk

app_name = "floor"

urlpatterns = [
    path("", machines.machine_list, name="machines"),
    path("machine/", machines.machine_page, name="machine"),
    path("people/", people.people_list, name="people"),
    path("person/", people.person_page, name="person"),
    path("policy/", machines.policy, name="policy"),
    path("tables/", machines.paper, name="paper"),
    path("events/", log.event_log, name="log"),
    path("outlook/", outlook.outlook_page, name="outlook"),
    path("outlook/gantt/", outlook.gantt_data, name="outlook-gantt"),
    path("outlook/alert/", outlook.alert, name="alert"),
    path("norms/", norms.norms_page, name="norms"),
    path("runs/<int:pk>/past/", past.past_page, name="past"),
    path("runs/<int:pk>/past/gantt/", past.gantt_data, name="past-gantt"),
    path("runs/<int:pk>/risk/", risk.risk_page, name="risk"),
    path("simulations/<int:pk>/", risk.study_page, name="study"),
]
