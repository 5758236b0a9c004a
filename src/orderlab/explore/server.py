"""The page's server. It answers on loopback alone, and only to the holder of its token."""

import secrets
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from orderlab.errors import InputError
from orderlab.explore.jobs import Jobs
from orderlab.explore.view import Menu, View
from orderlab.explore.work import MOST_SECONDS, MOST_TRADERS, Order
from orderlab.results.report.libraries import vega_script
from orderlab.results.report.page import templates

USUAL_PORT = 8765
_LONGEST_LOOK = 0.25  # seconds for which a look at a job waits for its end
_HEADERS = {
    # Vega compiles its expressions, which needs unsafe-eval.
    "Content-Security-Policy": "default-src 'none'; script-src 'self' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:; connect-src 'self'; form-action 'self'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Explorer:
    def __init__(self, menu: Menu, port: int | None = None) -> None:
        """Take a port: the usual one if it is free, so that bookmarks keep working."""
        self.menu, self.jobs, self.token = menu, Jobs(), secrets.token_urlsafe(16)
        self.templates = templates("orderlab.explore")
        try:
            self.socket = socket.create_server(("127.0.0.1", USUAL_PORT if port is None else port))
        except (OSError, OverflowError) as error:
            if port is not None:
                raise InputError(f"cannot listen on port {port}: {error}; choose another") from None
            self.socket = socket.create_server(("127.0.0.1", 0))
        self.port = self.socket.getsockname()[1]
        self.address = f"http://127.0.0.1:{self.port}/?token={self.token}"
        routes = [
            Route("/", self.page),
            Route("/page.js", self.script),
            Route("/jobs", self.start, methods=["POST"]),
            Route("/jobs/{name}", self.look),
            Route("/jobs/{name}/stop", self.stop, methods=["POST"]),
        ]
        app = Starlette(routes=routes, middleware=[Middleware(BaseHTTPMiddleware, self.guard)])
        self.server = uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none"))

    def serve(self) -> None:
        """Until Ctrl-C."""
        try:
            with suppress(KeyboardInterrupt), self.socket:
                self.server.run([self.socket])
        finally:
            self.jobs.close()

    async def guard(
        self, request: Request, onward: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        host, origin = request.headers.get("host"), request.headers.get("origin")
        token = request.query_params.get("token", "").encode()
        response: Response
        if host not in (f"127.0.0.1:{self.port}", f"localhost:{self.port}") or origin not in (
            None,
            f"http://{host}",
        ):
            response = PlainTextResponse("Open the address that orderlab explore printed.", 403)
        elif not secrets.compare_digest(token, self.token.encode()):
            kept = {key: text for key, text in request.query_params.items() if key != "token"}
            response = HTMLResponse(self._filled("token.html.jinja", kept=kept), 403)
        else:
            response = await onward(request)
        response.headers.update(_HEADERS)
        return response

    def _filled(self, template: str, **values: object) -> str:
        return self.templates.get_template(template).render(**values)

    def page(self, request: Request) -> Response:
        try:
            view = View.of(self.menu, dict(request.query_params))
            limits = {"seconds": MOST_SECONDS, "traders": MOST_TRADERS}
            return HTMLResponse(
                self._filled("explore.html.jinja", view=view, token=self.token, **limits)
            )
        except InputError as error:
            return PlainTextResponse(str(error), 404)

    def script(self, request: Request) -> Response:
        name = "vega" if "vega" in request.query_params else "explore.js"
        text = vega_script() if name == "vega" else self._filled(name)
        return Response(text, media_type="text/javascript")

    async def start(self, request: Request) -> Response:
        """The view is in the query, as it is in the page's address."""
        query = dict(request.query_params)
        try:
            view = View.of(self.menu, query)
        except InputError as error:
            return JSONResponse({"error": str(error), "key": ""})
        saving, changed = query.get("saving", ""), query.get("changed", "")
        order = Order(view, "comparing" in query, saving, "confirmed" in query, changed)
        return JSONResponse({"job": await run_in_threadpool(self.jobs.start, order)})

    def look(self, request: Request) -> Response:
        name = request.path_params["name"]
        if (job := self.jobs.jobs.get(name)) is None:
            return JSONResponse({"error": "that job was stopped; try again", "key": ""})
        found = job.look(_LONGEST_LOOK)
        if "progress" not in found:
            self.jobs.drop(name)
        if "file" in found:
            headers = {"X-File-Name": str(found["name"])}
            return Response(found["file"], headers=headers, media_type="application/octet-stream")
        return JSONResponse(found)

    def stop(self, request: Request) -> Response:
        self.jobs.drop(request.path_params["name"])
        return JSONResponse({})
