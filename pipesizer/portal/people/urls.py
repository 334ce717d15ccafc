from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from pipesizer.portal.people import account, company, users

urlpatterns = [
    path("sign-in/", account.SignIn.as_view(), name="sign-in"),
    path("sign-in/company/", login_not_required(company.Start.as_view()), name="company-sign-in"),
    path(
        "sign-in/company/callback/",
        login_not_required(company.Callback.as_view()),
        name="company-callback",
    ),
    path("sign-in/waiting/", account.waiting, name="company-waiting"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", account.account, name="account"),
    path("users/", users.users, name="users"),
    path("users/<int:pk>/", users.user, name="user"),
]
