from django.contrib.auth.views import LogoutView
from django.urls import path

from eegportal.accounts import views
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import account, team

app_name = "accounts"
urlpatterns = [
    path("sign-in", views.SignInView.as_view(), name="sign-in"),
    path("sign-out", needs(Role.VIEWER)(LogoutView.as_view()), name="sign-out"),
    path("link/<secret>", views.link, name="link"),
    path("join/<secret>", views.join, name="join"),
    path("reset/<secret>", views.reset, name="reset"),
    path("me", account.account, name="account"),
    path("password", account.password, name="password"),
    path("tokens/<int:pk>/revoke", account.revoke_token, name="revoke-token"),
    path("team", team.people, name="team"),
    path("team/<int:pk>", team.change, name="change"),
    path("team/<int:pk>/link", team.password_link, name="password-link"),
    path("invitations", team.invite, name="invite"),
    path("invitations/<int:pk>/revoke", team.revoke_invitation, name="revoke-invitation"),
]
