"""Refuses requests from other sites and without the token, and sets the headers that confine the page."""

from collections.abc import Awaitable, Callable
from pathlib import Path

from aiohttp import hdrs, web

from exogait_monitor.access import Access, is_same_origin

STATIC = Path(__file__).resolve().parent / "static"

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: web.Application, access: Access) -> None:
    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        address, port = request.get_extra_info("sockname", ("", 0))[:2]
        _refuse_other_sites(request, access, address)
        # Browsers share cookies between the ports of a host.
        cookie = f"exogait_{port}"
        typed = request.query.get("token", "").strip() if request.path == "/" else ""
        bearer = request.headers.get(hdrs.AUTHORIZATION, "").removeprefix("Bearer ")
        if not access.accepts(typed or bearer or request.cookies.get(cookie, "")):
            if request.path == "/":
                return web.Response(
                    status=401, body=(STATIC / "login.html").read_bytes(), content_type="text/html"
                )
            if not request.path.startswith("/static/"):
                raise web.HTTPUnauthorized(text="this needs the monitor's token")
        response = await handler(request)
        if typed and access.token:
            response.set_cookie(cookie, access.token, httponly=True, samesite="Strict")
        return response

    async def add_headers(_request: web.Request, response: web.StreamResponse) -> None:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)

    app.middlewares.append(check)
    app.on_response_prepare.append(add_headers)


def _refuse_other_sites(request: web.Request, access: Access, local_address: str) -> None:
    host, origin = request.headers.get(hdrs.HOST, ""), request.headers.get(hdrs.ORIGIN)
    if not access.knows_host(host, local_address):
        raise web.HTTPForbidden(text="the Host header does not name this computer")
    # Another site's images and links carry no Origin. It may link to the page itself, and to nothing else.
    from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if (origin is not None and not is_same_origin(origin, host)) or (from_elsewhere and request.path != "/"):
        raise web.HTTPForbidden(text="requests from other sites are refused")
