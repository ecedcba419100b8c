"""The editor over HTTP, for one person on this machine."""

import asyncio
import json
import secrets
import socket
import traceback
from base64 import b64encode
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from importlib.resources import files
from re import fullmatch
from threading import Thread
from typing import Any

from aiohttp import web
from pydantic import ConfigDict, ValidationError, validate_call

from neuraltb.console import say
from neuraltb.editing.commands import UnknownLabel
from neuraltb.editing.session import Session, Stale
from neuraltb.errors import InputError

LOOPBACK = "127.0.0.1"
# Any port, since `ssh -L` may forward another
_OWN_HOST = r"(?:127\.0\.0\.1|localhost|\[::1\])(?::\d{1,5})?"
_REQUESTS = (
    *("overview", "rows", "sentence", "edit", "step", "reset", "accept", "withdraw"),
    *("alternatives", "cases", "offers", "preview", "apply"),
)
_SCRIPTS = ("base", "drawing", "menu", "advice", "offers", "queue", "actions", "main")
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def listening(port: int) -> socket.socket:
    """Port 0 stands for any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0].lower()
        raise InputError(f"cannot listen on port {port} ({cause}): give another --port, or none") from None


@contextmanager
def serving(session: Session, listener: socket.socket) -> Iterator[str]:
    """Answer requests in other threads while the block runs. Yields the address, with its token.

    So the caller may wait for a signal, or have an event loop of its own, as a notebook has.
    """
    token, loop = secrets.token_urlsafe(24), asyncio.new_event_loop()
    thread = Thread(target=loop.run_forever, daemon=True)
    thread.start()
    with ThreadPoolExecutor(1) as worker:
        runner = web.AppRunner(_application(session, token, worker), access_log=None, shutdown_timeout=5)

        async def start() -> None:
            await runner.setup()
            await web.SockSite(runner, listener).start()

        async def rank() -> None:
            step, status = partial(session.queue.rank_more, session.bench.confidences), 200
            while status == 200 and not session.queue.is_ranked:
                status, _ = await loop.run_in_executor(worker, _answer, step)

        asyncio.run_coroutine_threadsafe(start(), loop).result()
        ranking = asyncio.run_coroutine_threadsafe(rank(), loop)
        try:
            yield f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        finally:
            ranking.cancel()
            asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
    loop.close()


def _application(session: Session, token: str, worker: ThreadPoolExecutor) -> web.Application:
    page, policy = _page()
    strict = validate_call(config=ConfigDict(strict=True))
    methods = {name: strict(getattr(session, name)) for name in _REQUESTS}

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        given = request.headers.get("Authorization", "").removeprefix("Bearer ") or request.query.get(
            "token", ""
        )
        if not fullmatch(_OWN_HOST, host) or origin not in (None, f"http://{host}"):
            raise web.HTTPForbidden(text="The editor answers only its own page, at 127.0.0.1 or localhost.")
        if not secrets.compare_digest(given.encode(errors="replace"), token.encode()):
            raise web.HTTPForbidden(
                text="Open the address that `neuraltb edit` printed last, with its token."
            )
        return await handler(request)

    async def protect(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(
            {
                "Content-Security-Policy": policy,
                "Cache-Control": "no-store",
                "Referrer-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
            }
        )

    async def home(request: web.Request) -> web.Response:
        return web.Response(text=page, content_type="text/html")

    async def call(request: web.Request) -> web.Response:
        if (method := methods.get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        try:
            arguments = json.loads(await request.read())
        except (ValueError, RecursionError):
            arguments = None
        if not isinstance(arguments, dict):
            return web.json_response({"error": "The request is not a JSON object."}, status=400)
        status, answer = await asyncio.get_running_loop().run_in_executor(
            worker, _answer, partial(method, **arguments)
        )
        return web.json_response(answer, status=status)

    application = web.Application(middlewares=[guard])
    application.on_response_prepare.append(protect)
    application.add_routes([web.get("/", home), web.post("/api/{name}", call)])
    return application


def _answer(call: Callable[[], Any]) -> tuple[int, Any]:
    try:
        return 200, call()
    except InputError as error:
        status = 409 if isinstance(error, Stale) else 422
        return status, {"error": str(error), "may_force": isinstance(error, UnknownLabel)}
    except ValidationError as error:
        first = error.errors()[0]
        return 400, {"error": f"Bad request: {' '.join(map(str, first['loc']))}: {first['msg']}"}
    except Exception as error:  # A fault of ours must not end the person's work.
        say(traceback.format_exc())
        return 500, {
            "error": f"The editor failed ({type(error).__name__}); see its terminal. Nothing is lost."
        }


def _page() -> tuple[str, str]:
    """The whole page as one text, and the policy that lets only its own script and style run."""
    folder = files("neuraltb.editing") / "page"
    style = (folder / "style.css").read_text("utf-8")
    script = "\n".join((folder / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    page = (folder / "editor.html").read_text("utf-8")
    page = page.replace("<style></style>", f"<style>{style}</style>")
    page = page.replace('<script type="module"></script>', f'<script type="module">{script}</script>')
    own = [f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'" for text in (script, style)]
    return page, (
        f"default-src 'none'; script-src {own[0]}; style-src {own[1]}; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
