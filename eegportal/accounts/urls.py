from django.contrib.auth.views import LogoutView
from django.urls import path

from eegportal.accounts import views
from eegportal.accounts.access import needs
from eegportal.accounts.models import Role
from eegportal.accounts.views import account as account_views
from eegportal.accounts.views import team as team_views

app_name = "accounts"
urlpatterns = [
    path("sign-in", views.SignInView.as_view(), name="sign-in"),
    path("sign-out", needs(Role.VIEWER)(LogoutView.as_view()), name="sign-out"),
    path("link/<secret>", views.link, name="link"),
    path("join/<secret>", views.join, name="join"),
    path("reset/<secret>", views.reset, name="reset"),
    path("me", account_views.account, name="account"),
    path("password", account_views.password, name="password"),
    path("tokens/<int:pk>/revoke", account_views.revoke_token, name="revoke-token"),
    path("team", team_views.people, name="team"),
    path("team/<int:pk>", team_views.change, name="change"),
    path("team/<int:pk>/link", team_views.password_link, name="password-link"),
    path("invitations", team_views.invite, name="invite"),
    path("invitations/<int:pk>/revoke", team_views.revoke_invitation, name="revoke-invitation"),
]
