from django.contrib.auth.views import LogoutView
from django.urls import path

from planner.core import administration, views
from planner.core.access import Role, allow
from planner.core.views import change_password

urlpatterns = [
    path("login/", views.sign_in, name="login"),
    path("logout/", allow(Role.VIEWER, write=Role.VIEWER)(LogoutView.as_view()), name="logout"),
    path("setup/<str:key>/", views.setup, name="setup"),
    path("account/", views.account, name="account"),
    path("account/password/", change_password, name="password"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
    path("users/", administration.users, name="users"),
    path("users/<int:pk>/", administration.user_page, name="user"),
    path("users/<int:pk>/tokens/", administration.issue_token, name="issue-users-token"),
    path("users/tokens/<int:pk>/revoke/", administration.revoke_token, name="revoke-users-token"),
    path("settings/", administration.settings_page, name="settings"),
    path("audit/", administration.audit_trail, name="audit"),
]
