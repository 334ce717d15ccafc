"""A small OpenID Connect provider on loopback. A test changes its attributes to change its ways."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, unquote_plus, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))
CLIENT, SECRET = "pipesizer", "s3cr3t: with+signs/é"
ACCESS_TOKEN, CODE = "the-access-token", "the-one-time-code"
POST, BASIC = "client_secret_post", "client_secret_basic"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")


def public(key, **members):
    return jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), as_dict=True) | members


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.discovery = {name: f"{self.issuer}/{name}" for name in _ENDPOINTS}
        self.keys, self.kid = [public(OTHER_KEY, kid="0"), public(KEY, kid="1")], "1"
        self.takes, self.ways_tried = POST, []
        self.errors_are_200 = False
        # Claims, a signed token, or None for an outage.
        self.user_info = {"sub": "1234"}
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def authorise(self, address, key=KEY, **changes):
        """The query that a browser comes back with. A claim that is None is left out."""
        assert address.startswith(f"{self.issuer}/authorization_endpoint?")
        self.asked = dict(parse_qsl(urlsplit(address).query))
        claims = {
            "iss": self.issuer,
            "aud": CLIENT,
            "sub": "1234",
            "iat": int(time.time()),
            "exp": int(time.time()) + 300,
            "nonce": self.asked["nonce"],
            "preferred_username": "engineer",
            "name": "Company engineer",
        }
        claims = {name: value for name, value in (claims | changes).items() if value is not None}
        self.token = jwt.encode(claims, key, "RS256", self.kid and {"kid": self.kid})
        return {"code": CODE, "state": self.asked["state"]}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if self.path == "/jwks_uri":
            self.answer({"keys": server.keys})
        elif self.path != "/userinfo_endpoint":
            self.answer({"issuer": server.issuer, **server.discovery})
        elif server.user_info and self.headers["Authorization"] == f"Bearer {ACCESS_TOKEN}":
            self.answer(server.user_info)
        else:
            self.answer({"error": "down", "error_description": self.headers["Authorization"]}, 503)

    def do_POST(self):
        server = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if header := self.headers["Authorization"]:
            assert "client_secret" not in sent
            pair = base64.b64decode(header.removeprefix("Basic ")).decode().split(":")
            way, client = BASIC, tuple(map(unquote_plus, pair))
        else:
            way, client = POST, (sent["client_id"], sent["client_secret"])
        server.ways_tried.append(way)
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest())
        grant = sent["code"], proof.decode().rstrip("=")
        if (way, client) != (server.takes, (CLIENT, SECRET)):
            self.answer({"error": "invalid_client", "error_description": f"Not {client[1]}"}, 401)
        elif grant != (CODE, server.asked["code_challenge"]):
            self.answer({"error": "invalid_grant", "error_description": f"Not {grant[0]}"}, 400)
        else:
            self.answer({"access_token": ACCESS_TOKEN, "id_token": server.token})

    def answer(self, body, status=200):
        is_signed = isinstance(body, str)
        self.send_response(200 if self.server.errors_are_200 else status)
        self.send_header("Content-Type", "application/jwt" if is_signed else "application/json")
        self.end_headers()
        self.wfile.write((body if is_signed else json.dumps(body)).encode())

    def log_message(self, *_):
        pass
