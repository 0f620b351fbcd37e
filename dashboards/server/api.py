"""The routes for rigs, loggers and other programs, under /api/v1. They answer as the commands do with --json."""

from collections.abc import AsyncGenerator
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from dashboards.launch import location_of
from dashboards.server.whole_bodies import form_boundary
from data.reading.formats.sheets import MAX_FILE_BYTES, MB
from pilebook import FileReport, Forbidden, ImportRefusal, LoginNeeded, Project, Refusal, Text, Upload, __version__
from pilebook.page_access import PageAccess
from pilebook.verdicts_json import verdicts_json
from schemas.errors import OutcomeUnknown, Unavailable
from schemas.wording.text import Lang, listing

_MOST_FILES = 100


class Error(BaseModel):
    """The cause, and the remedy."""

    error: str


class TooLarge(Refusal):
    """The request's body is over the limit."""


_STATUS = ((LoginNeeded, 401), (Forbidden, 403), (TooLarge, 413), (Unavailable, 503), (Refusal, 422))
API = FastAPI(
    title="Pilebook",
    version=__version__,
    description="Upload records and read their status. Every route needs a token. The answers are those of the commands of the same name with --json.",
    docs_url=None,  # Both of FastAPI's own pages load scripts from the internet.
    redoc_url=None,
    responses={
        401: {"model": Error, "description": "The token is absent, unknown or revoked."},
        422: {"model": Error, "description": "Refused. Sending the same again will not help."},
        503: {
            "model": Error,
            "description": "The database cannot be used just now, or is read-only. Try again later. With `outcome` as `unknown`, the upload may have been stored.",
        },
    },
)


def _error(request: Request, status: int, text: Text, **more: str) -> JSONResponse:
    message = text("zh" if request.query_params.get("lang") == "zh" else "en")
    return JSONResponse({"error": message, **more}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None)


@API.exception_handler(Refusal)
def _refused(request: Request, refusal: Refusal) -> JSONResponse:
    status = next(status for refusal_type, status in _STATUS if isinstance(refusal, refusal_type))
    more = {"outcome": "unknown"} if isinstance(refusal, OutcomeUnknown) else {}
    return _error(request, status, refusal.text, **more)


@API.exception_handler(RequestValidationError)
def _invalid(request: Request, error: RequestValidationError) -> JSONResponse:
    text = Text(
        "These parameters are wrong: {names}. See /api/v1/openapi.json.",
        "以下参数有误：{names}。参见 /api/v1/openapi.json。",
    )
    return _error(request, 422, text.format(names=listing(str(fault["loc"][-1]) for fault in error.errors())))


@API.exception_handler(HTTPException)
def _no_route(request: Request, error: HTTPException) -> JSONResponse:
    return _error(
        request,
        error.status_code,
        Text("There is no such route. See /api/v1/openapi.json.", "没有该接口。参见 /api/v1/openapi.json。"),
    )


def _open_project(
    bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))],
    project: Annotated[
        str | None, Query(description="Only on a server that offers several projects: its folder's name.")
    ] = None,
) -> Project:
    """The project that a request names, opened with its token."""
    location = location_of(project)
    if bearer is None or not bearer.credentials or location is None:
        raise LoginNeeded(
            Text(
                "Send one of the project’s tokens, as “Authorization: Bearer TOKEN”.",
                "请以“Authorization: Bearer 令牌”提供本项目的令牌。",
            )
        )
    return Project(location, token=bearer.credentials)


OpenProject = Annotated[Project, Depends(_open_project)]
Site = Annotated[str | None, Query(description="A site's id.")]
Lot = Annotated[str | None, Query(description="The id of one of the site's lots.")]
Language = Annotated[Lang, Query(description="The language of messages.")]


async def _limited_body(request: Request) -> AsyncGenerator[bytes, None]:
    """The body, which is never read past the limit, whatever length it declares."""
    text = Text("A request may hold {n} MB at most. Split the file.", "每次请求不得超过 {n} MB。请拆分文件。")
    refusal, size = TooLarge(text.format(n=MAX_FILE_BYTES // MB)), 0
    if int(request.headers.get("content-length", 0)) > MAX_FILE_BYTES:
        raise refusal
    async for chunk in request.stream():
        if (size := size + len(chunk)) > MAX_FILE_BYTES:
            raise refusal
        yield chunk


async def _uploads(request: Request, name: str) -> list[Upload]:
    """The files of a request: the parts of its form, or else its body under `name`."""
    if form_boundary(request.headers) is None:
        return [Upload(name, b"".join([chunk async for chunk in _limited_body(request)]))]
    text = Text(
        "The form must hold 1 to {n} files and nothing else. Put options such as site in the address.",
        "表单中须有 1 至 {n} 个文件，且不能有其他内容。site 等选项请写在地址中。",
    ).format(n=_MOST_FILES)
    try:
        form = await MultiPartParser(
            request.headers, _limited_body(request), max_files=_MOST_FILES, max_fields=0
        ).parse()
    except (MultiPartException, ValueError) as error:
        raise Refusal(text) from error
    files = [
        Upload(part.filename or name, await part.read())
        for _, part in form.multi_items()
        if isinstance(part, UploadFile)
    ]
    await form.close()
    if not files:
        raise Refusal(text)
    return files


def _import_status(reports: list[FileReport]) -> int:
    """The HTTP status of an import, as the route's `responses` describe them."""
    refused = [report for report in reports if report.problems]
    if any(report.forbidden for report in refused):
        return 403
    if not refused:
        return 200
    return 202 if all(report.request for report in refused) else 422


_BINARY = {"type": "string", "format": "binary"}
_BODY = {
    "application/octet-stream": {"schema": _BINARY},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": {"type": "array", "items": _BINARY}}}},
}


@API.post(
    "/import",
    operation_id="import",
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
    responses={
        200: {"description": "`files[]`: each was stored, or was there already."},
        202: {"description": "`files[]`: one waits for a supervisor, as `request`. Do not send it again."},
        403: {"model": Error, "description": "The token's role may not upload this kind."},
        413: {"model": Error, "description": f"The body is over {MAX_FILE_BYTES // MB} MB."},
    },
)
async def upload(
    request: Request,
    project: OpenProject,
    name: Annotated[str, Query(description="The file's name, when the body is the file itself.")] = "upload",
    site: Site = None,
    lot: Annotated[str | None, Query(description="The lot of the piles, if the files do not say.")] = None,
    kind: Annotated[str | None, Query(description="The record kind, if the headings do not show it.")] = None,
    dates: Annotated[Literal["dmy", "mdy"] | None, Query(description="How to read 03/04/2026.")] = None,
    settlement: Annotated[
        Literal["positive", "negative"] | None, Query(description="The sign that the file gives to settlement.")
    ] = None,
    revise: Annotated[str | None, Query(description="The reason for changing stored values.")] = None,
    dry_run: bool = False,
    lang: Language = "en",
    in_full: Annotated[bool, Query(alias="all", description="List every problem and note, however many.")] = False,
) -> JSONResponse:
    """Store each file whole or not at all. Sending one again stores nothing twice, so a lost answer can be retried."""
    await run_in_threadpool(PageAccess(project).require, "import")
    files, error = await _uploads(request, name), {}
    try:
        reports = await run_in_threadpool(
            project.import_files,
            *files,
            site=site,
            lot=lot,
            kind=kind,
            dates=dates,
            settlement=settlement,
            revise=revise,
            dry_run=dry_run,
        )
    except ImportRefusal as refusal:
        reports, error = refusal.reports, {"error": refusal.text(lang)}
    answers = await run_in_threadpool(lambda: [report.to_dict(lang, in_full=in_full) for report in reports])
    return JSONResponse({"files": answers, **error}, _import_status(reports))


@API.get("/status", operation_id="status")
def status(project: OpenProject) -> dict[str, Any]:
    """The journal's `head`, and for each of `sites[]` its `verdict`, `piles`, `built`, `stage`, `hold` and `may_fill`."""
    head, monitoring = project.head, {each.site: each for each in project.monitor()}
    sites = [
        {"site": each.site, "verdict": each.verdict, "piles": each.piles, "built": each.built}
        | {"hold": bool(monitoring[each.site].hold), "may_fill": monitoring[each.site].may_fill}
        | {"stage": monitoring[each.site].stage}
        for each in project.accept()
    ]
    return {"name": project.settings.name, "head": head, "sites": sites}


@API.get("/check", operation_id="check")
def check(project: OpenProject, site: Site = None, lot: Lot = None, lang: Language = "en") -> dict[str, Any]:
    """`findings[]`: the construction checks."""
    return {"findings": [finding.to_dict(lang) for finding in project.check(site, lot=lot)]}


@API.get("/accept", operation_id="accept")
def accept(project: OpenProject, site: Site = None, lot: Lot = None, lang: Language = "en") -> dict[str, Any]:
    """`sites[]`: table 5.4.3 and the verdict, and in `lots[]` each lot's."""
    return verdicts_json(project, project.accept(site, lot=lot), lang)


@API.get("/monitor", operation_id="monitor")
def monitor(project: OpenProject, site: Site = None, as_of: str | None = None, lang: Language = "en") -> dict[str, Any]:
    """`sites[]`: rates, levels, holds, and whether the next layer may go on."""
    return {"sites": [each.to_dict(lang) for each in project.monitor(site, as_of=as_of)]}


@API.get("/handover", operation_id="handover")
def handover(project: OpenProject, site: Site = None, lang: Language = "en") -> dict[str, Any]:
    """The list of clause 5.4.2, and the sign-offs."""
    return project.handover(site).to_dict(lang)
