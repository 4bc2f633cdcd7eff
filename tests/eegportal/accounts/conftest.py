import pytest
from django.test import Client

from eegportal.accounts.models import Role, User


@pytest.fixture
def admin(db):
    return User.objects.create_user("ada", role=Role.ADMIN)


@pytest.fixture
def client_of():
    def sign_in(user):
        client = Client()
        client.force_login(user)
        return client

    return sign_in
