"""Only this user's own browser may use the app: not another site open in it, nor another user of the machine."""

import secrets

from flask import Flask, Response, redirect, request
from werkzeug.wrappers import Response as BaseResponse

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, port: int, key: str) -> None:
    cookie = f"yearclass-{port}"  # a browser shares cookies between ports, and two studies may be open
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    def is_key(offered: str | None) -> bool:
        return secrets.compare_digest((offered or "").encode(), key.encode())

    @app.before_request
    def admit() -> BaseResponse | None:
        host = request.headers.get("Host", "")
        if host not in hosts:
            return _refusal("This app answers only at the address that it printed.")
        if request.method == "GET" and is_key(request.args.get("key")):
            response = redirect("/")
            response.set_cookie(cookie, key, httponly=True, samesite="Strict")
            return response
        if not is_key(request.cookies.get(cookie)):
            return _refusal("Open the address that `yearclass app` printed, with its key.")
        # A page on another port of this machine is sent the cookie too.
        is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if is_foreign or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return _refusal("This request came from another site.")
        return None

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response


def _refusal(text: str) -> Response:
    return Response(text, 403, mimetype="text/plain")
