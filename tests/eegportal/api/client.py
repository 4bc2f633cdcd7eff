from django.test import Client

PREFIX = "/api/v1"


class ApiClient:
    def __init__(self, token):
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def get(self, route, **query):
        return self.client.get(PREFIX + route, query)

    def post(self, route, **body):
        return self.send("POST", route, body)

    def send(self, verb, route, body=None, **extra):
        call = getattr(self.client, verb.lower())
        return call(PREFIX + route, body, content_type="application/json", **extra)

    def upload(self, route, **fields):
        return self.client.post(PREFIX + route, fields)
